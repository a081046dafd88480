using System.Numerics;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.IO.Protocols;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Tests.Images;

/// <summary>A ball of water with a bone and a cavity, and further images of it.</summary>
internal static class Ball
{
    public const string Protons = """
        prescription: { target: CTV, dose: 20 Gy, fractions: 4 }
        delivery: { technique: pbs, spot-spacing: 7 mm, layer-spacing: 5 mm, beams: [{ gantry: 0 }, { gantry: 90 }] }
        grid: 4 mm
        engine: pencil-beam
        goals:
          - { structure: CTV, goal: D95% >= 19 Gy }
          - { structure: Cord, goal: Dmean }
        optimization: { iterations: 40, courses: 100 }
        evaluation: { courses: 200 }

        """;

    public const string Photons = """
        prescription: { target: CTV, dose: 20 Gy, fractions: 4 }
        delivery: { technique: imrt, beams: [{ gantry: 0 }, { gantry: 90 }] }
        grid: 4 mm
        goals:
          - { structure: CTV, goal: D95% >= 19 Gy }
          - { structure: Cord, goal: Dmean }
        optimization: { iterations: 40, courses: 100 }
        evaluation: { courses: 200 }

        """;

    private static readonly Lazy<PlanResult> ProtonPlan = new(() => Plan(Protons));
    private static readonly Lazy<PlanResult> PhotonPlan = new(() => Plan(Photons));

    public static Job Job => new(1);

    public static PatientCase Patient { get; } = Shifted(Vec3.Zero);

    /// <summary>Made on the planning image without errors.</summary>
    public static PlanResult Planned(bool isProton) => (isProton ? ProtonPlan : PhotonPlan).Value;

    public static Protocol Parsed(string yaml) => ProtocolFile.Parse("p.yaml", yaml);

    public static int Hounsfield(Vec3 pointMm) =>
        pointMm.Length > 52 ? -1000
        : (pointMm - new Vec3(14, -28, 6)).Length < 10 ? 700
        : (pointMm - new Vec3(-10, 24, -14)).Length < 10 ? -800
        : 0;

    /// <summary>The same voxels and contours elsewhere.</summary>
    public static PatientCase Shifted(Vec3 shiftMm)
    {
        Box cube = Solids.Cube(64);
        return Solids.Case(
            new(cube.Min + shiftMm, cube.Max + shiftMm),
            4,
            point => Hounsfield(point - shiftMm),
            Solids.Sphere("CTV", 10, shiftMm, 4),
            Solids.Sphere("Cord", 8, shiftMm + new Vec3(-22, 0, 0), 4),
            Solids.Sphere("Body", 52, shiftMm, 4) with
            {
                Role = StructureRole.External,
                InterpretedType = "EXTERNAL",
            }
        );
    }

    public static Deformation Field(Func<Vec3, Vec3> displacementMm, double halfSideMm = 64)
    {
        VoxelGrid grid = VoxelGrid.Covering(Solids.Cube(halfSideMm), 4);
        return new(grid, [.. grid.AllCentres().Select(Vector3 (point) => displacementMm(point).ToVector3())]);
    }

    public static AnatomyImage Copy(Vec3 shiftMm) => new($"copy {shiftMm}", Shifted(shiftMm).Ct!, Field(_ => shiftMm));

    public static Breathing Breath(params double[] shiftsZMm) =>
        new() { Phases = [.. shiftsZMm.Select(zMm => Copy(new(0, 0, zMm)))] };

    /// <summary>A plan's dose on a protocol's images.</summary>
    public static (PreparedCase Prepared, IPlanDose Dose) DoseOf(TreatmentPlan plan, Protocol protocol)
    {
        PreparedCase prepared = PreparedCase.WithCt(Patient, protocol, Workers.OneThread);
        PlanPart[] parts = [new(plan, prepared.Model)];
        IPlanDose own = PlanDoses.For(parts, DoseRequest.For(prepared, protocol.Delivery!.MachineData), Job);
        Treatment treatment = new(own, protocol.Fractions, new(() => own.OnGrid(Patient.Ct!.Grid, Scenario.Nominal)))
        {
            Plan = plan,
            Machine = protocol.Delivery.MachineData,
            Parts = parts,
        };
        return (prepared, AnatomyTreatments.OnImages(treatment, prepared, Job).Dose);
    }

    public static EvaluationResult Evaluate(TreatmentPlan plan, Protocol protocol)
    {
        (PreparedCase prepared, IPlanDose dose) = DoseOf(plan, protocol);
        return prepared
            .EvaluationFor(Job)
            .Run(new Unchecked(dose), [protocol.Fractions], isExact: false);
    }

    private static PlanResult Plan(string yaml) => Planner.Plan(Patient, Parsed(yaml), Job);

    /// <summary>Has no better engine to be checked by, which would take most of a test's time.</summary>
    private sealed class Unchecked(IPlanDose dose) : IPlanDose
    {
        public string Engine => dose.Engine;

        public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios) => dose.AtPoints(pointsMm, scenarios);

        public Volume OnGrid(VoxelGrid grid, Scenario scenario) => dose.OnGrid(grid, scenario);
    }
}
