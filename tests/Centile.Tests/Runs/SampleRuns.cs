using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.IO.Protocols;
using Centile.IO.Runs;
using Centile.Jobs;
using Centile.Planning;
using MathNet.Numerics;

namespace Centile.Tests.Runs;

/// <summary>
/// Two finished runs of a ball of dose, made once. The target lies left, posterior and superior of the body's centre.
/// </summary>
public sealed class SampleRuns : IDisposable
{
    /// <summary>Would be a formula, markup, a script and a template if it were ever read as more than text.</summary>
    public const string OrganName = "=</script><b id=injected>[red]{{ 1 }}, \"é\" &amp;";

    private static readonly Vec3 TargetMm = new(14, 8, 6);

    private static readonly PatientCase Patient = Solids.Case(
        Solids.Cube(48),
        3,
        Hounsfield,
        Solids.Sphere("CTV", 9, TargetMm, 3),
        Solids.Sphere(OrganName, 6, TargetMm - new Vec3(21, 0, 0), 3),
        Solids.RoundBody(42, sliceMm: 3)
    );

    public SampleRuns()
    {
        (Wide, Narrow) = (Files["wide"], Files["narrow"]);
        Write(Wide, Of(radiusMm: 19, Protons()));
        Write(Narrow, Of(radiusMm: 15, Arc()));
    }

    /// <summary>With a proton plan. It covers the target and misses the organ's goal.</summary>
    public string Wide { get; }

    /// <summary>With an arc. It misses the target's goal.</summary>
    public string Narrow { get; }

    internal Workspace Files { get; } = new();

    public void Dispose() => Files.Dispose();

    private static void Write(string path, PlanResult run)
    {
        using RunFolder folder = RunFolder.Claim(path, force: false);
        folder.Write(run, protocolFiles: null, Workers.AllCores);
    }

    private static PlanResult Of(double radiusMm, TreatmentPlan plan)
    {
        Protocol protocol = ProtocolFile.Parse(
            "sample.yaml",
            """
            prescription: { target: CTV, dose: 60 Gy, fractions: 5 }
            uncertainty: { systematic-sd: 1.5 mm, random-sd: 1 mm }
            goals: [{ structure: CTV, goal: D98% >= 57 Gy }]
            evaluation: { courses: 200, scenario-doses: { divisions: 2 } }
            """
        );
        protocol = protocol with
        {
            Name = OrganName,
            Goals =
            [
                .. protocol.Goals,
                GoalNotation.Parse(OrganName, "Dmax <= 50 Gy"),
                GoalNotation.Parse(OrganName, "Dmean"),
            ],
        };
        NamedRegion target = new("CTV", Region.Of(Patient.Structures[0], Patient.Ct), 60);
        NamedRegion organ = new(OrganName, Region.Of(Patient.Structures[1], Patient.Ct), null);
        StructureGoal Resolved(ClinicalGoal goal) =>
            new(goal, goal.Structure == target.Name ? target : organ, DoseScale.Physical, 60);
        StructureGoal[] goals = [.. protocol.Goals.Select(Resolved)];

        FormulaDose dose = new((point, _) => BallGy(point, radiusMm));
        Evaluator evaluator = new(
            [target, organ],
            goals,
            new(target.Region, Workers.AllCores),
            4,
            Job.OnAllCores,
            spacingFactor: 2
        );
        CourseSampler sampler = new(protocol.Uncertainty, 5, 2, CoursePurpose.Evaluation);
        SamplingSettings sampling = protocol.Evaluation;
        EvaluationResult evaluation = evaluator.Evaluate(dose, sampler, sampling.Courses, sampling.ScenarioDoses);
        Volume nominalGy = dose.OnGrid(VoxelGrid.Covering(Solids.Cube(44), 2), Scenario.Nominal);
        return new(Patient, protocol, nominalGy, evaluation)
        {
            Plan = plan,
            Engine = dose.Engine,
            Warnings = [$"A warning about {OrganName}."],
        };
    }

    private static int Hounsfield(Vec3 point) =>
        point switch
        {
            { Length: > 44 } => -1000,
            { X: < -20 } => 900,
            _ => 0,
        };

    /// <summary>60 Gy round the target, with a Gaussian edge.</summary>
    private static double BallGy(Vec3 pointMm, double radiusMm) =>
        30 * SpecialFunctions.Erfc(((pointMm - TargetMm).Length - radiusMm) / (3 * Math.Sqrt(2)));

    private static PbsPlan Protons()
    {
        EnergyLayer deep = new(90, null, [new(0, 0, 4), new(5, 0, 2), new(0, 5, 1)]);
        EnergyLayer shallow = new(80, null, [new(0, 0, 1)]);
        PbsBeam beam = new("B1", 90, 0, TargetMm, [deep, shallow]);
        return new(ProtonMachine.Generic.Name, 5, PatientPosition.HeadFirstSupine, [beam]);
    }

    private static PhotonPlan Arc()
    {
        static ControlPoint Point(int i) =>
            new(10 * i * i, (340 + 10 * i) % 360, 30, Jaws.Square(30), [-10, -i, 10, 12])
            {
                Rotation = GantryRotation.Clockwise,
            };
        PhotonBeam beam = new("A1", 0, TargetMm, [-10, 0, 10], [.. Enumerable.Range(0, 5).Select(Point)]);
        return new(Linac.Generic.Name, 5, PatientPosition.HeadFirstSupine, [beam]);
    }
}

[CollectionDefinition(nameof(SampleRuns))]
public class SampleRunsDefinition : ICollectionFixture<SampleRuns>;
