using Centile.Geometry;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Anatomy;

/// <summary>
/// The matter that a beam meets: the CT inside the body and inside SUPPORT, FIXATION and BOLUS structures, with
/// overrides applied, and vacuum everywhere else.
/// </summary>
internal sealed class PatientModel
{
    private readonly CtImage ct;
    private readonly Workers workers;
    private readonly Lazy<Volume> density;
    private readonly Lazy<Volume> stoppingPower;
    private readonly (Structure Structure, Region Region)[] accessories;
    private readonly (Structure Structure, Region Region)[] overrides;
    private readonly List<string> warnings = [];

    public PatientModel(PatientCase patient, CtCalibration calibration, Workers workers)
    {
        ct = patient.RequireCt();

        // The model outlives the job that made it, so it keeps the thread count and not the cancellation.
        (this.workers, Calibration) = (new(workers.Count), calibration);
        Structure[] outlines = BodyOutline.Contoured(patient.Structures);
        Body =
            outlines.Length > 0
                ? Region.Union(outlines.Select(outline => Region.Of(outline, ct)))
                : BodyOutline.Generate(ct);
        if (Body.Bounds.Intersect(ct.Grid.Bounds).IsEmpty)
            throw new InputException(
                $"{patient.Source}: the CT shows no patient inside the body contour. "
                    + $"Export the CT that the structures were drawn on."
            );
        if (outlines.Length == 0)
            warnings.Add(
                "There is no body contour, so one was generated from the CT. "
                    + "It includes any couch or mask that touches the skin."
            );

        (Structure Structure, Region Region)[] special =
        [
            .. patient
                .Structures.Where(structure => IsAccessory(structure) || HasOverride(structure))
                .Select(structure => (structure, Region.Of(structure, ct))),
        ];
        accessories = [.. special.Where(entry => IsAccessory(entry.Structure))];

        // The smaller structure is painted last, so a couch's core wins over its shell.
        overrides =
        [
            .. special.Where(entry => HasOverride(entry.Structure)).OrderByDescending(entry => entry.Region.VolumeCc),
        ];
        Bounds = accessories.Aggregate(Body.Bounds, (box, entry) => box.Union(entry.Region.Bounds));
        WarnOfMatterThatIsGuessed(calibration);

        density = new(() =>
            Convert(calibration.DensityGPerCc, structure =>
                structure.DensityOverrideGPerCc
                ?? calibration.DensityOfStoppingPower(structure.StoppingPowerOverride!.Value)
            )
        );
        stoppingPower = new(() =>
            Convert(calibration.StoppingPower, structure =>
                structure.StoppingPowerOverride
                ?? calibration.StoppingPowerOfDensity(structure.DensityOverrideGPerCc!.Value)
            )
        );
    }

    public CtCalibration Calibration { get; }

    public Region Body { get; }

    /// <summary>Holds everything that attenuates.</summary>
    public Box Bounds { get; }

    public PatientPosition Position => ct.Position;

    public Box CtBounds => ct.Grid.Bounds;

    public Volume DensityGPerCc => density.Value;

    /// <summary>For protons, relative to water.</summary>
    public Volume StoppingPower => stoppingPower.Value;

    public IReadOnlyList<string> Warnings => warnings;

    private static bool IsAccessory(Structure structure) =>
        structure.Role is StructureRole.Support or StructureRole.Fixation or StructureRole.Bolus;

    private static bool HasOverride(Structure structure) =>
        structure.DensityOverrideGPerCc is not null || structure.StoppingPowerOverride is not null;

    private void WarnOfMatterThatIsGuessed(CtCalibration calibration)
    {
        foreach ((Structure structure, _) in accessories.Where(entry => !HasOverride(entry.Structure)))
            warnings.Add(
                $"'{structure.Name}' has no density of its own, so it attenuates only as much as the CT shows there."
            );

        int beyondTable = 0;
        for (int i = 0; i < ct.Hounsfield.Length; i++)
            beyondTable += ct.Hounsfield[i] > calibration.HighestHounsfield && IsLeftToTheCt(ct.Grid.Centre(i)) ? 1 : 0;
        double beyondTableCc = beyondTable * ct.Grid.SpacingMm.X * ct.Grid.SpacingMm.Y * ct.Grid.SpacingMm.Z / 1000;
        if (beyondTableCc >= 0.01)
        {
            warnings.Add(
                Invariant(
                    $"{beyondTableCc:0.##} cc of the body is above {calibration.HighestHounsfield} HU, "
                        + $"probably metal, and is taken as {calibration.HighestHounsfield} HU. "
                        + $"Override its density if a beam crosses it."
                )
            );
        }
    }

    private bool IsLeftToTheCt(Vec3 pointMm) => Body.Contains(pointMm) && !AnyContains(overrides, pointMm);

    private static bool AnyContains((Structure Structure, Region Region)[] entries, Vec3 pointMm)
    {
        foreach ((_, Region region) in entries)
        {
            if (region.Contains(pointMm))
                return true;
        }

        return false;
    }

    /// <summary>On the CT's own grid, cropped or extended to <see cref="Bounds"/>.</summary>
    private Volume Convert(PiecewiseLinear ofHounsfield, Func<Structure, double> ofOverride)
    {
        Vec3 low = ct.Grid.ToVoxels(Bounds.Min),
            high = ct.Grid.ToVoxels(Bounds.Max);
        (int firstX, int firstY, int firstZ) = ((int)Math.Floor(low.X), (int)Math.Floor(low.Y), (int)Math.Floor(low.Z));
        VoxelGrid grid = new(
            ct.Grid.Centre(firstX, firstY, firstZ),
            ct.Grid.SpacingMm,
            (int)(high.X - firstX) + 2,
            (int)(high.Y - firstY) + 2,
            (int)(high.Z - firstZ) + 2
        );
        float[] table =
        [
            .. Enumerable.Range(short.MinValue, 1 << 16).Select(hounsfield => (float)ofHounsfield[hounsfield]),
        ];
        float[] overrideValues = [.. overrides.Select(entry => (float)ofOverride(entry.Structure))];

        Volume result = new(grid);
        workers.For(grid.CountZ, z =>
        {
            for (int y = 0; y < grid.CountY; y++)
            {
                for (int x = 0; x < grid.CountX; x++)
                    result[x, y, z] = ValueAt(firstX + x, firstY + y, firstZ + z);
            }
        });
        return result;

        float ValueAt(int x, int y, int z)
        {
            Vec3 centre = ct.Grid.Centre(x, y, z);
            if (!Body.Contains(centre) && !AnyContains(accessories, centre))
                return 0;
            for (int i = overrides.Length - 1; i >= 0; i--)
            {
                if (overrides[i].Region.Contains(centre))
                    return overrideValues[i];
            }

            bool isScanned = (uint)x < ct.Grid.CountX && (uint)y < ct.Grid.CountY && (uint)z < ct.Grid.CountZ;
            return isScanned ? table[ct.Hounsfield[ct.Grid.Index(x, y, z)] - short.MinValue] : 0;
        }
    }
}
