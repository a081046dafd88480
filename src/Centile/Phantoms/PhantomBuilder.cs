using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Phantoms;

/// <summary>Makes a case from shapes: a head-first supine CT that starts as air, and contours on its slices.</summary>
internal sealed class PhantomBuilder(VoxelGrid grid, Workers workers)
{
    public const short AirHu = -1000;

    private readonly List<(Shape Shape, double Hu)> fills = [];
    private readonly List<Structure> structures = [];

    /// <summary>Paints over what is there. A voxel on the surface mixes the two by volume.</summary>
    public PhantomBuilder Fill(Shape shape, double hounsfield)
    {
        fills.Add((shape, hounsfield));
        return this;
    }

    public PhantomBuilder Fill(IEnumerable<Shape> shapes, double hounsfield)
    {
        fills.AddRange(shapes.Select(shape => (shape, hounsfield)));
        return this;
    }

    /// <summary>Adds a structure with a DICOM interpreted type. EXTERNAL makes it the body.</summary>
    public PhantomBuilder Contour(string name, Shape shape, string interpretedType = "ORGAN")
    {
        var slices = new List<Contour>[grid.CountZ];
        workers.For(grid.CountZ, z => slices[z] = ShapeOutline.Trace(shape, grid.Centre(0, 0, z).Z));
        StructureRole role = Structure.RoleOf(interpretedType);
        structures.Add(new(name, role, [.. slices.SelectMany(slice => slice)]) { InterpretedType = interpretedType });
        return this;
    }

    public PatientCase Build(string source)
    {
        var hounsfield = new short[grid.Count];
        workers.For(grid.CountZ, z => PaintSlice(z, hounsfield.AsSpan(grid.Index(0, 0, z), grid.CountX * grid.CountY)));
        return new(
            source,
            Fingerprint(hounsfield),
            new(grid, hounsfield, PatientPosition.HeadFirstSupine),
            [.. structures]
        );
    }

    private void PaintSlice(int z, Span<short> slice)
    {
        slice.Fill(AirHu);
        double reachMm = grid.SpacingMm.Length;
        foreach ((Shape shape, double hu) in fills)
        {
            Box near = shape.Bounds.Grow(reachMm);
            Vec3 low = Vec3.Max(grid.ToVoxels(near.Min), Vec3.Zero);
            Vec3 high = grid.ToVoxels(near.Max);
            if (z < low.Z || z > high.Z)
                continue;

            for (int y = (int)low.Y; y <= high.Y && y < grid.CountY; y++)
            {
                for (int x = (int)low.X; x <= high.X && x < grid.CountX; x++)
                {
                    ref short voxel = ref slice[grid.Index(x, y, 0)];
                    voxel = (short)Math.Round(double.Lerp(voxel, hu, Coverage(shape, grid.Centre(x, y, z), reachMm)));
                }
            }
        }
    }

    /// <summary>
    /// The share of a voxel inside the shape: a ramp as wide as the voxel is along the surface's normal.
    /// </summary>
    private double Coverage(Shape shape, Vec3 centre, double reachMm)
    {
        double distanceMm = shape.DistanceMm(centre);
        if (Math.Abs(distanceMm) >= reachMm)
            return distanceMm < 0 ? 1 : 0;

        const double Nudge = 0.01;
        double Change(Vec3 axis) =>
            (shape.DistanceMm(centre + Nudge * axis.Scale(grid.SpacingMm)) - distanceMm) / Nudge;
        double widthMm = new Vec3(Change(new(1, 0, 0)), Change(new(0, 1, 0)), Change(new(0, 0, 1))).Length;
        return Math.Clamp(0.5 - distanceMm / Math.Max(widthMm, 1e-9), 0, 1);
    }

    private string Fingerprint(short[] hounsfield)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes($"{grid.OriginMm} {grid.SpacingMm} {grid.CountX} {grid.CountY}"));
        hash.AppendData(MemoryMarshal.AsBytes(hounsfield.AsSpan()));
        foreach (Structure structure in structures)
        {
            hash.AppendData(Encoding.UTF8.GetBytes(structure.Name));
            foreach (Contour contour in structure.Contours)
            {
                hash.AppendData(BitConverter.GetBytes(contour.ZMm));
                hash.AppendData(MemoryMarshal.AsBytes(contour.VerticesMm.AsSpan()));
            }
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
