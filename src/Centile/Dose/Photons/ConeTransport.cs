using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>
/// Collapsed cone transport (Ahnesjö 1989) on a lattice in fan coordinates, so the kernel tilts with the rays. Each
/// cone is split into eight directions. For each, the lattice is swept sheet by sheet along the axis that the direction
/// follows most closely; what leaves a cell is shared among the four cells of the next sheet that its line passes
/// between.
/// </summary>
/// <remarks>
/// A cell of optical thickness t = density · length / range, entered by energy E and releasing S evenly, keeps
/// t · (E·φ + S·q), with φ = (1 − e^−t) / t and q = (1 − φ) / t. The rest goes on, so energy is conserved exactly.
/// </remarks>
internal sealed class ConeTransport
{
    private const int Lanes = 8;
    private const int Directions = 8;

    /// <summary>Keeps energies that die away out of the slow subnormal numbers.</summary>
    private const float Trace = 1e-20f;

    private readonly VoxelGrid lattice;
    private readonly double[] scales;
    private float[] leaving;
    private float[] arriving;

    /// <param name="lattice">Cubic at the isocentre, with whole vectors along x and y.</param>
    /// <param name="scales">The width of each z plane's cells over their width at the isocentre.</param>
    public ConeTransport(VoxelGrid lattice, double[] scales)
    {
        this.lattice = lattice;
        this.scales = scales;
        int widest = Math.Max(lattice.CountX, lattice.CountY);
        leaving = new float[(Math.Max(lattice.CountY, lattice.CountZ) + 2) * (widest + 2)];
        arriving = new float[leaving.Length];
    }

    /// <summary>Adds the energy absorbed in each cell over its density, which stays finite in a vacuum.</summary>
    /// <param name="kernel">The cones.</param>
    /// <param name="density">Relative to water.</param>
    /// <param name="released">The energy released in each cell.</param>
    /// <param name="absorbed">The result.</param>
    /// <param name="scratch">Three arrays as long as the lattice.</param>
    public void Spread(Cone[] kernel, float[] density, float[] released, float[] absorbed, float[][] scratch)
    {
        Cells straight = new(density, released, absorbed, lattice.CountX, lattice.CountY);
        Cells turned = new(scratch[0], scratch[1], scratch[2], lattice.CountY, lattice.CountX);
        Array.ForEach(scratch, array => Array.Clear(array, 0, lattice.Count));
        AddTransposed(density, straight, turned.Density);
        AddTransposed(released, straight, turned.Released);

        // The azimuths are 22.5° + k · 45°: four lie nearer y, and their mirror images are the same four with x and y
        // swapped.
        foreach (Cone cone in kernel)
        {
            foreach (Cells cells in (ReadOnlySpan<Cells>)[straight, turned])
            {
                for (int signs = 0; signs < 4; signs++)
                    Sweep(cone, cells, signX: signs % 2 * 2 - 1, signY: signs / 2 * 2 - 1);
            }
        }

        AddTransposed(turned.Absorbed, turned, absorbed);
    }

    /// <summary>
    /// Moves one row of cells on. <c>from</c> is the same row of the last sheet, and the offsets lead upstream.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Cross(
        in Cells cells,
        int first,
        in RowStep step,
        ref float from,
        nint offsetX,
        nint offsetRow,
        ref float to
    )
    {
        ref float density = ref cells.Density.AsSpan(first, cells.Width)[0];
        ref float released = ref cells.Released.AsSpan(first, cells.Width)[0];
        ref float absorbed = ref cells.Absorbed.AsSpan(first, cells.Width)[0];
        ref float beside = ref Unsafe.Add(ref from, offsetX);
        ref float above = ref Unsafe.Add(ref from, offsetRow);
        ref float diagonal = ref Unsafe.Add(ref above, offsetX);
        Vector256<float> fromSame = Vector256.Create(step.Stays * (1 - step.ShiftX));
        Vector256<float> fromBeside = Vector256.Create(step.Stays * step.ShiftX);
        Vector256<float> fromAbove = Vector256.Create(step.Comes * (1 - step.ShiftX));
        Vector256<float> fromDiagonal = Vector256.Create(step.Comes * step.ShiftX);
        Vector256<float> foldings = Vector256.Create(step.Foldings);
        Vector256<float> share = Vector256.Create(step.Share);
        Vector256<float> one = Vector256<float>.One;
        Vector256<float> half = Vector256.Create(1 / 2f);
        Vector256<float> third = Vector256.Create(1 / 3f);
        Vector256<float> sixth = Vector256.Create(1 / 6f);
        Vector256<float> eighth = Vector256.Create(1 / 8f);
        Vector256<float> last = Vector256.Create(1 / 24f);
        Vector256<float> trace = Vector256.Create(Trace);
        for (nuint x = 0, width = (nuint)cells.Width; x < width; x += Lanes)
        {
            Vector256<float> entering =
                Fma(fromSame, Vector256.LoadUnsafe(ref from, x), fromBeside * Vector256.LoadUnsafe(ref beside, x))
                + Fma(
                    fromAbove,
                    Vector256.LoadUnsafe(ref above, x),
                    fromDiagonal * Vector256.LoadUnsafe(ref diagonal, x)
                );
            Vector256<float> source = Fma(share, Vector256.LoadUnsafe(ref released, x), trace);
            Vector256<float> rho = Vector256.LoadUnsafe(ref density, x);
            Vector256<float> t = rho * foldings;

            // With e^−t taken as one over its series to t⁴, φ and q are ratios of polynomials with one denominator.
            Vector256<float> phi = Fma(Fma(Fma(last, t, sixth), t, half), t, one);
            Vector256<float> q = Fma(Fma(Fma(last, t, eighth), t, third), t, half);
            Vector256<float> kept = Fma(entering, phi, source * q) * (foldings / Fma(phi, t, one));
            (Vector256.LoadUnsafe(ref absorbed, x) + kept).StoreUnsafe(ref absorbed, x);
            (entering + source - rho * kept).StoreUnsafe(ref to, x);
        }

        static Vector256<float> Fma(Vector256<float> a, Vector256<float> b, Vector256<float> c) =>
            Vector256.MultiplyAddEstimate(a, b, c);
    }

    private void AddTransposed(float[] source, in Cells shape, float[] target)
    {
        for (int plane = 0; plane < lattice.Count; plane += shape.Width * shape.Height)
        {
            for (int y = 0; y < shape.Height; y++)
            {
                ReadOnlySpan<float> row = source.AsSpan(plane + y * shape.Width, shape.Width);
                for (int x = 0; x < row.Length; x++)
                    target[plane + x * shape.Height + y] += row[x];
            }
        }
    }

    private void Sweep(Cone cone, in Cells cells, int signX, int signY)
    {
        (double sin, double cos) = double.SinCosPi(cone.PolarDegrees / 180);
        double alongX = sin * double.SinPi(1.0 / Directions);
        double alongY = sin * double.CosPi(1.0 / Directions);
        double alongZ = Math.Abs(cos);
        int signZ = cos >= 0 ? 1 : -1;
        int stride = cells.Width + 2;
        bool byPlanes = alongZ >= alongY;
        (int sheets, int sheetSign) = byPlanes ? (lattice.CountZ, signZ) : (cells.Height, signY);
        (int rows, int rowSign) = byPlanes ? (cells.Height, signY) : (lattice.CountZ, signZ);

        // Sheets have a border of zeros: nothing comes in from outside.
        Array.Clear(leaving);
        Array.Clear(arriving);
        RowStep[] steps = [.. Enumerable.Range(0, lattice.CountZ).Select(StepAt)];
        for (int count = 0; count < sheets; count++)
        {
            int sheet = sheetSign > 0 ? count : sheets - 1 - count;
            for (int row = 0; row < rows; row++)
            {
                (int y, int z) = byPlanes ? (row, sheet) : (sheet, row);
                int at = (row + 1) * stride + 1;
                int first = (z * cells.Height + y) * cells.Width;
                Cross(cells, first, steps[z], ref leaving[at], -signX, -rowSign * stride, ref arriving[at]);
            }

            (leaving, arriving) = (arriving, leaving);
        }

        RowStep StepAt(int z)
        {
            double lengthMm = lattice.SpacingMm.Z * (byPlanes ? 1 / alongZ : scales[z] / alongY);
            double shiftX = byPlanes ? Math.Min(1, alongX / alongZ / scales[z]) : alongX / alongY;
            double comes = RowShift(byPlanes ? z : Math.Clamp(z - signZ, 0, scales.Length - 1));
            return new(
                Share: (float)(cone.Share / Directions),
                Foldings: (float)(lengthMm / cone.RangeMm),
                ShiftX: (float)shiftX,
                Stays: (float)(1 - RowShift(z)),
                Comes: (float)comes
            );
        }

        double RowShift(int z) => Math.Min(1, byPlanes ? alongY / alongZ / scales[z] : alongZ / alongY * scales[z]);
    }

    private readonly record struct Cells(float[] Density, float[] Released, float[] Absorbed, int Width, int Height);

    /// <param name="Share">Of the released energy.</param>
    /// <param name="Foldings">The optical thickness of a cell of water.</param>
    /// <param name="ShiftX">The part of a cell that the line moves along the row.</param>
    /// <param name="Stays">The part of this row's energy that stays in the row.</param>
    /// <param name="Comes">The part of the upstream row's energy that comes over.</param>
    private readonly record struct RowStep(float Share, float Foldings, float ShiftX, float Stays, float Comes);
}
