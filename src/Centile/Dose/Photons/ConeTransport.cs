using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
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

    /// <summary>Mirror images that cross the sheets in the same order share a sweep, and each cell's φ and q.</summary>
    private const int MostAtOnce = 4;

    /// <summary>
    /// Across the beam, one row lies a whole plane from the last, which the processor does not foresee.
    /// </summary>
    private const int RowsAhead = 2;

    /// <summary>Keeps energies that die away out of the slow subnormal numbers.</summary>
    private const float Trace = 1e-20f;

    private readonly VoxelGrid lattice;
    private readonly double[] scales;
    private readonly int sheetLength;
    private float[] leaving;
    private float[] arriving;

    /// <param name="lattice">Cubic at the isocentre, with whole vectors along x and y.</param>
    /// <param name="scales">The width of each z plane's cells over their width at the isocentre.</param>
    public ConeTransport(VoxelGrid lattice, double[] scales)
    {
        this.lattice = lattice;
        this.scales = scales;
        int widest = Math.Max(lattice.CountX, lattice.CountY);
        sheetLength = (Math.Max(widest, lattice.CountZ) + 2) * (widest + 2 * Lanes);
        leaving = new float[MostAtOnce * sheetLength];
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
                Sweep(cone, cells);
        }

        AddTransposed(turned.Absorbed, turned, absorbed);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Fma(Vector256<float> a, Vector256<float> b, Vector256<float> c) =>
        Vector256.MultiplyAddEstimate(a, b, c);

    /// <summary>
    /// Moves one row of cells on, for the two directions to either side along x, and with
    /// <paramref name="hasRowMirror"/> for their images to the other side of the row too. Each direction has its own
    /// sheet, in which this row starts <paramref name="at"/>, and the upstream row <paramref name="upstream"/> later.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Cross(in Cells cells, int first, in RowStep step, int at, nint upstream, bool hasRowMirror)
    {
        ref float density = ref cells.Density.AsSpan(first, cells.Width)[0];
        ref float released = ref cells.Released.AsSpan(first, cells.Width)[0];
        ref float absorbed = ref cells.Absorbed.AsSpan(first, cells.Width)[0];
        ref float from = ref leaving[at];
        ref float to = ref arriving[at];
        Vector256<float> same = Vector256.Create(step.Stays * (1 - step.ShiftX));
        Vector256<float> beside = Vector256.Create(step.Stays * step.ShiftX);
        Vector256<float> above = Vector256.Create(step.Comes * (1 - step.ShiftX));
        Vector256<float> diagonal = Vector256.Create(step.Comes * step.ShiftX);
        Vector256<float> foldings = Vector256.Create(step.Foldings);
        Vector256<float> share = Vector256.Create(step.Share);
        nint sheet = sheetLength;
        int pairs = hasRowMirror ? 2 : 1;
        for (nint x = 0, width = cells.Width; x < width; x += Lanes)
        {
            Vector256<float> source = Fma(share, Load(ref released, x), Vector256.Create(Trace));
            Vector256<float> rho = Load(ref density, x);
            Vector256<float> t = rho * foldings;

            // With e^−t taken as one over its series to t⁴, φ and q are ratios of polynomials with one denominator.
            Vector256<float> one = Vector256<float>.One;
            Vector256<float> half = Vector256.Create(1 / 2f);
            Vector256<float> last = t * (1 / 24f);
            Vector256<float> phi = Fma(Fma(last + Vector256.Create(1 / 6f), t, half), t, one);
            Vector256<float> q = Fma(Fma(last + Vector256.Create(1 / 8f), t, Vector256.Create(1 / 3f)), t, half);
            Vector256<float> passes = one / Fma(phi, t, one);
            Vector256<float> keptOfSource = source * q * passes;
            Vector256<float> emitted = source - t * keptOfSource;

            Vector256<float> entering = Vector256<float>.Zero;
            nint place = x;
            nint row = upstream;
            for (int pair = 0; pair < pairs; pair++, place += 2 * sheet, row = -row)
            {
                ref float left = ref Unsafe.Add(ref from, place);
                ref float right = ref Unsafe.Add(ref left, sheet);
                Vector256<float> fromLeft =
                    Fma(same, Load(ref left, 0), beside * Load(ref left, -1))
                    + Fma(above, Load(ref left, row), diagonal * Load(ref left, row - 1));
                Vector256<float> fromRight =
                    Fma(same, Load(ref right, 0), beside * Load(ref right, 1))
                    + Fma(above, Load(ref right, row), diagonal * Load(ref right, row + 1));
                Fma(fromLeft, passes, emitted).StoreUnsafe(ref Unsafe.Add(ref to, place));
                Fma(fromRight, passes, emitted).StoreUnsafe(ref Unsafe.Add(ref to, place + sheet));
                entering += fromLeft + fromRight;
            }

            Vector256<float> kept = Fma(entering, phi * passes, keptOfSource * (2 * pairs));
            Fma(kept, foldings, Load(ref absorbed, x)).StoreUnsafe(ref Unsafe.Add(ref absorbed, x));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<float> Load(ref float values, nint offset) =>
            Vector256.LoadUnsafe(ref Unsafe.Add(ref values, offset));
    }

    private static unsafe void Prefetch(in Cells cells, int first)
    {
        const int FloatsPerLine = 16;
        for (int cell = first; Sse.IsSupported && cell < first + cells.Width; cell += FloatsPerLine)
        {
            Sse.Prefetch0(Unsafe.AsPointer(ref cells.Density[cell]));
            Sse.Prefetch0(Unsafe.AsPointer(ref cells.Released[cell]));
            Sse.Prefetch0(Unsafe.AsPointer(ref cells.Absorbed[cell]));
        }
    }

    /// <summary>Adds each plane's transpose, in blocks of four by four.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTransposed(float[] source, in Cells shape, float[] target)
    {
        (int width, int height) = (shape.Width / 4, shape.Height / 4);
        ReadOnlySpan<Vector4> from = MemoryMarshal.Cast<float, Vector4>(source.AsSpan(0, lattice.Count));
        Span<Vector4> to = MemoryMarshal.Cast<float, Vector4>(target.AsSpan(0, lattice.Count));
        for (int plane = 0; plane < from.Length; plane += 4 * width * height)
        {
            for (int y = 0; y < height; y++)
            {
                for (int x = 0; x < width; x++)
                {
                    int read = plane + 4 * y * width + x;
                    int written = plane + 4 * x * height + y;
                    Matrix4x4 block = Matrix4x4.Transpose(
                        Matrix4x4.Create(from[read], from[read + width], from[read + 2 * width], from[read + 3 * width])
                    );
                    to[written] += block.X;
                    to[written + height] += block.Y;
                    to[written + 2 * height] += block.Z;
                    to[written + 3 * height] += block.W;
                }
            }
        }
    }

    /// <summary>The four directions of a cone that lie nearer y.</summary>
    private void Sweep(Cone cone, in Cells cells)
    {
        (double sin, double cos) = double.SinCosPi(cone.PolarDegrees / 180);
        double alongX = sin * double.SinPi(1.0 / Directions);
        double alongY = sin * double.CosPi(1.0 / Directions);
        double alongZ = Math.Abs(cos);
        int signZ = cos >= 0 ? 1 : -1;
        int stride = cells.Width + 2 * Lanes;
        bool byPlanes = alongZ >= alongY;
        (int sheets, int rows) = byPlanes ? (lattice.CountZ, cells.Height) : (cells.Height, lattice.CountZ);
        RowStep[] steps = [.. Enumerable.Range(0, lattice.CountZ).Select(StepAt)];
        foreach (int sheetSign in byPlanes ? [signZ] : (int[])[-1, 1])
        {
            // Sheets have a border of zeros: nothing comes in from outside.
            Array.Clear(leaving);
            Array.Clear(arriving);
            for (int count = 0; count < sheets; count++)
            {
                int sheet = sheetSign > 0 ? count : sheets - 1 - count;
                for (int row = 0; row < rows; row++)
                {
                    (int y, int z) = byPlanes ? (row, sheet) : (sheet, row);
                    int first = (z * cells.Height + y) * cells.Width;
                    if (!byPlanes && row + RowsAhead < rows)
                        Prefetch(cells, first + RowsAhead * cells.Height * cells.Width);
                    Cross(cells, first, steps[z], (row + 1) * stride + Lanes, -signZ * stride, hasRowMirror: byPlanes);
                }

                (leaving, arriving) = (arriving, leaving);
            }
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
