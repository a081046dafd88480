using System.Numerics;
using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>
/// Makes a case from arrays and contours, which it copies. Positions are in mm along the DICOM patient axes. Each
/// method throws <see cref="InputException"/> for what no case can hold, and then changes nothing.
/// </summary>
public sealed class CaseBuilder
{
    // What a DICOM file holds of a patient ID or a structure's name.
    private const int LongestName = 64;

    // No scanner's coordinates reach this far, so positions beyond are in another unit.
    private const double FarthestMm = 10_000;

    // The slices of a registered MR are tilted by less. A steeper contour more likely has its axes mixed up.
    private const double MostTiltDegrees = 15;

    // That of osmium, the densest element.
    private const double HighestDensityGPerCc = 22.6;

    // Halfway from water to air. A CT with nothing below it is probably offset by 1000 HU.
    private const short HighestAirHounsfield = -500;

    private readonly string caseName;
    private readonly List<Structure> structures = [];
    private readonly List<CaseDose> doses = [];
    private CtImage? ct;

    /// <summary>Starts an empty case.</summary>
    /// <param name="name">For messages, and the patient ID of its DICOM files.</param>
    public CaseBuilder(string name) => caseName = CheckedName(name, "A case");

    /// <summary>Sets the planning CT. Only planning needs one.</summary>
    /// <param name="grid">Where the values lie.</param>
    /// <param name="hounsfield">One for each voxel: 0 for water and -1000 for air.</param>
    /// <param name="position">How the patient lies, which decides where a gantry angle points.</param>
    public CaseBuilder SetCt(
        ImageGrid grid,
        ReadOnlySpan<short> hounsfield,
        PatientPosition position = PatientPosition.HeadFirstSupine
    )
    {
        ArgumentNullException.ThrowIfNull(grid);
        grid.RequireCount(hounsfield.Length, $"{caseName}: the CT");
        if (!Enum.IsDefined(position))
            throw new InputException($"{caseName}: {position} is no patient position. Give a named one.");
        ct = new(grid.Voxels, hounsfield.ToArray(), position);
        return this;
    }

    /// <summary>Adds a contoured structure. A contour inside another in the same plane is a hole.</summary>
    /// <param name="name">What protocols call it.</param>
    /// <param name="contoursMm">Closed polygons in parallel planes, of constant z or tilted by up to 15°.</param>
    /// <param name="interpretedType">
    /// As in DICOM. EXTERNAL is the body; SUPPORT, FIXATION and BOLUS attenuate outside it.
    /// </param>
    /// <param name="densityGPerCc">Replaces the CT's density inside it.</param>
    public CaseBuilder AddStructure(
        string name,
        IEnumerable<IReadOnlyList<Vector3>> contoursMm,
        string interpretedType = "",
        double? densityGPerCc = null
    )
    {
        ArgumentNullException.ThrowIfNull(contoursMm);
        ArgumentNullException.ThrowIfNull(interpretedType);
        string place = $"{caseName}: '{CheckedName(name, $"{caseName}: a structure")}'";
        if (structures.Find(other => StructureNames.Spelling(other.Name) == StructureNames.Spelling(name)) is { } twin)
            throw new InputException($"{place} cannot be told from '{twin.Name}'. Give it another name.");
        if (structures.Count == Limits.Structures)
            throw new InputException($"{place} is one too many. A case holds {Limits.Structures} structures.");
        if (densityGPerCc is not (null or (>= 0 and <= HighestDensityGPerCc)))
            throw new InputException(
                Invariant($"{place} has a density of {densityGPerCc}. Give 0 to {HighestDensityGPerCc} g/cc.")
            );

        (ContourFrame? frame, Contour[] contours) = ContoursOf([.. contoursMm], place);
        if (contours.Length == 0)
            throw new InputException($"{place} has no contours. Give some, or leave the structure out.");
        string type = interpretedType.Trim().ToUpperInvariant();
        Material? material = densityGPerCc is null ? null : new() { DensityGPerCc = densityGPerCc };
        structures.Add(
            new(name, Structure.RoleOf(type), contours)
            {
                InterpretedType = type,
                Frame = frame,
                Override = material,
            }
        );
        return this;
    }

    /// <summary>Adds the dose of a whole course to <see cref="PatientCase.Doses"/>.</summary>
    /// <param name="name">For messages and reports.</param>
    /// <param name="dose">In the coordinates of the structures.</param>
    /// <param name="fractions">How many it was planned in. A protocol must agree.</param>
    /// <param name="isProton">Whether it is of protons, for which a fixed dose is a poor model.</param>
    public CaseBuilder AddDose(string name, DoseVolume dose, int fractions, bool isProton = false)
    {
        ArgumentNullException.ThrowIfNull(dose);
        CheckedName(name, $"{caseName}: a dose");
        if (fractions is < 1 or > Limits.Fractions)
            throw new InputException(
                Invariant($"{caseName}: the dose '{name}' has {fractions} fractions. Give 1 to {Limits.Fractions}.")
            );
        doses.Add(new GivenDose(name, dose.Volume, fractions, isProton));
        return this;
    }

    /// <summary>The case as it stands. Later additions do not change it.</summary>
    public PatientCase Build()
    {
        if (structures.Count == 0)
            throw new InputException($"{caseName}: there is no structure. Add at least the target.");

        IEnumerable<double>? ctSlices = ct?.Grid is { } grid
            ? Enumerable.Range(0, grid.CountZ).Select(z => grid.Centre(0, 0, z).Z)
            : null;
        StructureRepair repair = new(structures, ctSlices);
        return new(caseName, CaseFingerprint.Of(ct, repair.Structures), ct, repair.Structures)
        {
            Archive = new GivenDoses([.. doses]),
            Warnings = [.. ct is null ? [] : Doubts(ct, repair.Structures), .. repair.Remarks],
        };
    }

    private static string CheckedName(string name, string what)
    {
        ArgumentNullException.ThrowIfNull(name);
        bool isAllowed =
            !string.IsNullOrWhiteSpace(name)
            && name.Length <= LongestName
            && !name.Any(letter => letter == '\\' || char.IsControl(letter));
        return isAllowed
            ? name
            : throw new InputException(
                $"{what} is named '{name}'. Give 1 to {LongestName} characters, in one line and without a backslash."
            );
    }

    private static (ContourFrame? Frame, Contour[] Contours) ContoursOf(IReadOnlyList<Vector3>[] rings, string place)
    {
        foreach ((int index, IReadOnlyList<Vector3> ring) in rings.Index())
            CheckPoints(ring, $"{place}, contour {index + 1},");

        static bool IsTilted(IReadOnlyList<Vector3> ring) =>
            ring.Max(point => point.Z) - ring.Min(point => point.Z) > ContourLayers.SamePlaneMm;
        static Contour Level(IReadOnlyList<Vector3> ring) =>
            new(ring[0].Z, [.. ring.Select(point => new Vector2(point.X, point.Y))]);
        int tilted = Array.FindIndex(rings, IsTilted);
        if (tilted < 0)
            return (null, Array.ConvertAll(rings, Level));

        Vec3[][] ringsMm = [.. rings.Select(ring => ring.Select(at => new Vec3(at.X, at.Y, at.Z)).ToArray())];
        return ContourFrame.Flatten(ringsMm) is { Frame: null or { TiltDegrees: <= MostTiltDegrees } } flat
            ? flat
            : throw new InputException(
                Invariant(
                    $"{place}, contour {tilted + 1}, is not in a plane of constant z. "
                        + $"Give contours in parallel planes that are tilted by at most {MostTiltDegrees}°."
                )
            );
    }

    private static void CheckPoints(IReadOnlyList<Vector3> pointsMm, string place)
    {
        if (pointsMm is not { Count: >= 3 })
            throw new InputException($"{place} has fewer than 3 points. Give a closed polygon.");
        if (!pointsMm.All(point => point.Length() <= FarthestMm))
            throw new InputException(
                Invariant($"{place} has a point that is no number or beyond {FarthestMm} mm. Give positions in mm.")
            );
    }

    /// <summary>The usual slips with arrays, which are legal all the same. They explain any other doubt.</summary>
    private static IEnumerable<string> Doubts(CtImage image, Structure[] placed) =>
        Slips(image, placed).ToArray() is [_, ..] slips ? slips : CtChecks.Doubts(image, placed);

    private static IEnumerable<string> Slips(CtImage image, Structure[] placed)
    {
        if (!image.Hounsfield.Any(value => value <= HighestAirHounsfield))
            yield return Invariant(
                $"The CT has no value below {HighestAirHounsfield} HU, so it shows no air. "
                    + $"Check that it is in Hounsfield units, without an offset."
            );
        foreach (Structure structure in placed)
        {
            bool IsScanned(Contour contour) =>
                structure.PatientPointsMm(contour).Any(point => image.Grid.Bounds.DistanceMm(point) == 0);
            if (structure.Role == StructureRole.Other && !structure.Drawn.Any(IsScanned))
                yield return $"'{structure.Name}' lies outside the CT. "
                    + "Check the CT's origin and the order of the axes.";
        }
    }

    private sealed record GivenDoses(IReadOnlyList<CaseDose> Doses) : ICaseArchive
    {
        public IReadOnlyList<CasePlan> Plans => [];
    }

    private sealed class GivenDose(string name, Volume doseGy, int fractions, bool isProton) : CaseDose
    {
        public override string Name => name;

        public override int? Fractions => fractions;

        public override bool IsProton => isProton;

        internal override Volume ReadGy(bool allowsRelative) => doseGy;
    }
}
