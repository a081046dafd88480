using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>
/// How an image is laid in the beams: it turns right-handed about x, then y, then z through a centre, and then shifts.
/// </summary>
public sealed record Alignment
{
    /// <summary>What is added to the image's coordinates.</summary>
    public PerAxis ShiftMm { get; init; }

    /// <summary>About the DICOM patient axes.</summary>
    public PerAxis RotationDegrees { get; init; }

    /// <summary>In the image's own coordinates.</summary>
    public PerAxis CentreMm { get; init; }

    /// <summary>The frame of reference that a registration leads to; empty when nothing says.</summary>
    internal string ToFrameUid { get; init; } = "";

    internal RigidTransform Transform =>
        RigidTransform.Turn(RotationDegrees, CentreMm).Then(RigidTransform.Shift(ShiftMm));

    /// <summary>The angles of R = Rz Ry Rx, whose columns are the transform's axes.</summary>
    internal static Alignment Of(RigidTransform move) =>
        new()
        {
            ShiftMm = move.OriginMm,
            RotationDegrees =
                double.RadiansToDegrees(1)
                * new Vec3(
                    Math.Atan2(move.AxisY.Z, move.AxisZ.Z),
                    Math.Asin(Math.Clamp(-move.AxisX.Z, -1, 1)),
                    Math.Atan2(move.AxisX.Y, move.AxisX.X)
                ),
        };

    /// <exception cref="InputException">It comes from a registration to another scan than this one.</exception>
    internal void RequireLeadsTo(CtImage? planning, string image)
    {
        if (ToFrameUid != "" && planning is { FrameUid: not "" } && planning.FrameUid != ToFrameUid)
            throw new InputException(
                $"{image}: its alignment leads to the frame of reference '{ToFrameUid}', and the planning CT is in "
                    + $"'{planning.FrameUid}'. Export the rigid registration between these two scans."
            );
    }
}

/// <summary>
/// A further CT of the patient, with the field that says where the planning image's tissue lies in it.
/// </summary>
public sealed record AnatomyImage
{
    /// <summary>Copies a CT from an array.</summary>
    /// <param name="name">For messages and results.</param>
    /// <param name="grid">Where the values lie.</param>
    /// <param name="hounsfield">One for each voxel.</param>
    /// <param name="deformation">Null only for the planning image itself.</param>
    /// <exception cref="InputException">The values do not fill the grid.</exception>
    public AnatomyImage(string name, ImageGrid grid, ReadOnlySpan<short> hounsfield, Deformation? deformation)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(grid);
        grid.RequireCount(hounsfield.Length, name);
        (Name, Deformation) = (name, deformation);
        Ct = new(grid.Voxels, hounsfield.ToArray(), PatientPosition.HeadFirstSupine);
    }

    internal AnatomyImage(string name, CtImage ct, Deformation? deformation) =>
        (Name, Ct, Deformation) = (name, ct, deformation);

    /// <summary>For messages and results.</summary>
    public string Name { get; }

    /// <summary>Null only for the planning image itself.</summary>
    public Deformation? Deformation { get; }

    /// <summary>Null where the image lies in the beams as its own coordinates say.</summary>
    public Alignment? Alignment { get; init; }

    /// <summary>For a repeat: it is the anatomy from this fraction on, counted from 1.</summary>
    public int? FromFraction { get; init; }

    /// <summary>For a phase: its share of a breath. Phases without one divide the rest evenly.</summary>
    public double? Share { get; init; }

    internal CtImage Ct { get; }

    /// <summary>Null for the planning CT's.</summary>
    internal CtCalibration? Calibration { get; init; }

    /// <summary>What a saved protocol names; null for arrays.</summary>
    internal ImageFiles? Files { get; init; }

    /// <summary>What reading it repaired or assumed.</summary>
    internal IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>Where an image and its deformation were read from, and whether the vectors there are in RAS axes.</summary>
internal sealed record ImageFiles(string Image, string? Deformation, bool IsRas = false)
{
    /// <summary>The paths and names of the image's files, as warnings may quote them.</summary>
    public IReadOnlyList<string> Quoted { get; init; } = [];
}
