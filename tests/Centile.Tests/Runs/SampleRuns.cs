using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.IO.Runs;
using Centile.Numerics;
using Centile.Planning;
using Centile.Uncertainty;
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
        point =>
            point.Length > 44 ? -1000
            : point.X < -20 ? 900
            : 0,
        Solids.Sphere("CTV", 9, TargetMm, 3),
        Solids.Sphere(OrganName, 6, TargetMm - new Vec3(21, 0, 0), 3),
        Solids.Sphere("Body", 42, sliceMm: 3) with
        {
            Role = StructureRole.External,
            InterpretedType = "EXTERNAL",
        }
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

    internal static void Write(string path, Run run)
    {
        using RunFolder folder = RunFolder.Claim(path, force: false);
        folder.Write(run, Workers.AllCores);
    }

    internal static Run Of(double radiusMm, TreatmentPlan? plan = null)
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
        NamedRegion[] regions =
        [
            .. Patient
                .Structures.Take(2)
                .Select(
                    (structure, i) =>
                        new NamedRegion(structure.Name, Region.Of(structure, Patient.Ct), i == 0 ? 60 : null)
                ),
        ];
        StructureGoal[] goals =
        [
            .. protocol.Goals.Select(goal => new StructureGoal(
                goal,
                regions.Single(region => region.Name == goal.Structure),
                DoseScale.Physical,
                60
            )),
        ];

        var dose = new Ball(radiusMm);
        EvaluationResult evaluation = new Evaluator(
            regions,
            goals,
            new(regions[0].Region),
            4,
            Workers.AllCores,
            spacingFactor: 2
        ).Evaluate(
            dose,
            new(protocol.Uncertainty, 5, 2, CoursePurpose.Evaluation),
            protocol.Evaluation.Courses,
            protocol.Evaluation.ScenarioDoses
        );
        Volume nominalGy = dose.OnGrid(VoxelGrid.Covering(Solids.Cube(44), 2), Vec3.Zero, 0);
        return new(protocol, Patient, nominalGy, evaluation)
        {
            Plan = plan,
            Engine = dose.Engine,
            Warnings = [$"A warning about {OrganName}."],
            Dicom = plan is null ? [] : DicomOutput.ForPlan(plan, nominalGy, DicomContext.ForGenerated(Patient)),
        };
    }

    private static PbsPlan Protons() =>
        new(
            ProtonMachine.Generic.Name,
            5,
            PatientPosition.HeadFirstSupine,
            [
                new(
                    "B1",
                    90,
                    0,
                    TargetMm,
                    [new(90, null, [new(0, 0, 4), new(5, 0, 2), new(0, 5, 1)]), new(80, null, [new(0, 0, 1)])]
                ),
            ]
        );

    private static PhotonPlan Arc() =>
        new(
            Linac.Generic.Name,
            5,
            PatientPosition.HeadFirstSupine,
            [
                new(
                    "A1",
                    0,
                    TargetMm,
                    [-10, 0, 10],
                    [
                        .. Enumerable
                            .Range(0, 5)
                            .Select(i => new ControlPoint(
                                10 * i * i,
                                (340 + 10 * i) % 360,
                                30,
                                Jaws.Square(30),
                                [-10, -i, 10, 12]
                            )
                            {
                                Rotation = GantryRotation.Clockwise,
                            }),
                    ]
                ),
            ]
        );

    /// <summary>60 Gy round the target, with a Gaussian edge.</summary>
    private sealed class Ball(double radiusMm) : IPlanDose
    {
        public string Engine => "analytic";

        public float[] AtPoints(Vec3[] pointsMm, ScenarioGrid scenarios) =>
            [
                .. from range in scenarios.RangeErrors
                from shift in scenarios.ShiftsMm
                from point in pointsMm
                select DoseGy(point + shift),
            ];

        public Volume OnGrid(VoxelGrid grid, Vec3 shiftMm, double rangeError) =>
            new(grid, [.. Enumerable.Range(0, grid.Count).Select(voxel => DoseGy(grid.Centre(voxel) + shiftMm))]);

        private float DoseGy(Vec3 pointMm) =>
            (float)(30 * SpecialFunctions.Erfc(((pointMm - TargetMm).Length - radiusMm) / (3 * Math.Sqrt(2))));
    }
}

[CollectionDefinition(nameof(SampleRuns))]
public class SampleRunsDefinition : ICollectionFixture<SampleRuns>;
