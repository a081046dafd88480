using Centile.Anatomy;
using Centile.Courses;
using Centile.Dose;
using Centile.Geometry;
using Centile.Planning;

namespace Centile.Tests.Courses;

public sealed class OrganMotionTests
{
    private static readonly PatientCase Patient = Solids.Case(
        Solids.Cube(64),
        4,
        _ => 0,
        Solids.RoundBody(60, sliceMm: 2),
        Solids.Sphere("CTV", 12),
        Solids.Sphere("Bone", 8, new(38, 0, 0)),
        Solids.Sphere("Near", 6, new(-22, 0, 0)),
        Solids.Sphere("Shallow", 6, new(0, 50, 0))
    );

    private static readonly ErrorModel Errors = Motions.Moving("CTV", "Bone").In(Patient);

    [Fact]
    public void ATurnIsRightHandedAndComesBeforeTheShift()
    {
        ErrorModel errors = new Uncertainty
        {
            Rotation = new() { SystematicSdDegrees = 1, CentreMm = new PerAxis(10, 0, 0) },
        }.In(Patient);
        Vec3 Moved(Vec3 degrees, Vec3 pointMm) =>
            pointMm + (errors.Turned(degrees) with { ShiftMm = new(1, 2, 3) }).DisplacementMm(pointMm);

        Assert.Equal(0, (Moved(new(0, 0, 90), new(30, 0, 0)) - new Vec3(11, 22, 3)).Length, 1e-9);
        Assert.Equal(0, (Moved(new(90, 0, 0), new(10, 20, 0)) - new Vec3(11, 2, 23)).Length, 1e-9);
        Assert.Equal(0, (Moved(new(0, 90, 0), new(10, 0, 20)) - new Vec3(31, 2, 3)).Length, 1e-9);
    }

    [Fact]
    public void TheOrganMovesRigidlyWhileTheSkinAndFixedStructuresStay()
    {
        Vec3 shiftMm = new(5, -3, 2);
        Scenario scenario = Errors.OrganShifted(shiftMm);
        double Off(Vec3 pointMm, Vec3 expectedMm) => (scenario.DisplacementMm(pointMm) - expectedMm).Length;

        Assert.All(
            [Vec3.Zero, new(12, 0, 0), new(0, -12, 0), new(6, 6, 8)],
            point => Assert.InRange(Off(point, shiftMm), 0, 0.05)
        );
        Assert.All(
            [new Vec3(30, 0, 0), new(38, 0, 8), new(0, 60, 0), new(0, 0, -50)],
            point => Assert.InRange(Off(point, Vec3.Zero), 0, 0.05)
        );
        Assert.InRange(scenario.DisplacementMm(new(-27, 0, 0)).X, 2, 3);
    }

    [Fact]
    public void TissueDoesNotFoldAtThreeSdsAndItsWayBackIsFound()
    {
        Pose pose = Errors.OrganShifted(new(3 * Math.Sqrt(8), 0, 0)).Pose!;
        double[] placesMm = [.. Enumerable.Range(-240, 481).Select(i => pose.Deformed(new Vec3(i / 4.0, 1, 2)).X)];
        Pose usual = Errors.OrganShifted(new(4, 2, -2)).Pose!;

        Assert.All(placesMm.Zip(placesMm.Skip(1)), pair => Assert.True(pair.Second > pair.First));
        Assert.All(
            VoxelGrid.Covering(Solids.Cube(45), 9).AllCentres(),
            point => Assert.InRange((usual.Undeformed(usual.Deformed(point)) - point).Length, 0, 0.02)
        );
    }

    [Fact]
    [Long]
    public void ADerivedStructureMovesAlongAndOneThatIsAddedDoesNot()
    {
        StructureDefinition grown = new("Grown") { From = ["CTV"], MarginMm = 10 };
        double Following(params StructureDefinition[] derived) =>
            Motions.Moving("CTV").In(Patient, derived).OrganShifted(new(1, 0, 0)).DisplacementMm(new(-21.5, 0, 0)).X;

        Assert.Equal(1, Following(grown), 0.01);
        Assert.InRange(Following(new StructureDefinition("Both") { From = ["CTV"], Plus = ["Near"] }), 0.6, 0.8);
    }

    [Fact]
    public void EightAtATimeMoveAsEachDoesAlone()
    {
        RotationUncertainty turn = new() { SystematicSdDegrees = 2, RandomSdDegrees = 2 };
        ErrorModel errors = new Uncertainty
        {
            RandomSdMm = 2,
            Rotation = turn,
            Motion = [new("CTV") { RandomSdMm = 1, Rotation = turn }, new("Near") { RandomSdMm = 1 }],
        }.In(Patient);
        ScenarioSet scenarios = ScenarioSet.Of(
            new CourseSampler(errors, 11, 1, CoursePurpose.Evaluation).Course(0).Fractions
        );
        Vec3[] pointsMm = VoxelGrid.Covering(Solids.Cube(36), 24).AllCentres();
        Displacements moves = new(scenarios);
        Displacements.Points points = moves.Of(pointsMm);
        PointLanes[] byScenario = new PointLanes[moves.GroupCount];

        foreach ((int point, Vec3 pointMm) in pointsMm.Index())
        {
            moves.Write(pointMm, byScenario);
            foreach ((int i, Scenario scenario) in scenarios.Listed.Index())
            {
                Assert.InRange((points.OfPointMm(point, i) - scenario.DisplacementMm(pointMm)).Length, 0, 1e-4);
                Assert.InRange((byScenario[i / 8][i % 8] - scenario.DisplacementMm(pointMm)).Length, 0, 1e-4);
            }
        }
    }

    [Theory]
    [InlineData("Shallow", "Bone", "'Shallow' would leave the body")]
    [InlineData("CTV", "Near", "would fold the tissue between it and 'Near'")]
    [InlineData("CTV", "CTV", "would fold the tissue between it and 'CTV'")]
    [InlineData("CTV", "Femur", "has no structure 'Femur'")]
    [InlineData("Prostate", "Bone", "has no structure 'Prostate'")]
    public void AMotionThatCannotBeIsRefused(string moving, string staying, string cause) =>
        Assert.Contains(cause, BadInput.Message(() => Motions.Moving(moving, staying).In(Patient)));

    [Fact]
    [Long]
    public void ASeedDrawsTheSameShiftsWithAndWithoutTheOtherErrors()
    {
        Uncertainty plain = new()
        {
            SystematicSdMm = 1,
            RandomSdMm = 2,
            RangeSd = 0.02,
        };
        Uncertainty all = plain with { Rotation = Motions.Turning.Rotation, Motion = Motions.Moving("CTV").Motion };
        foreach (CoursePurpose purpose in Enum.GetValues<CoursePurpose>())
        {
            Scenario[] FractionsOf(ErrorModel errors) => new CourseSampler(errors, 5, 7, purpose).Course(3).Fractions;
            Scenario[] posed = FractionsOf(all.In(Patient));

            Assert.Equal(FractionsOf(plain), posed.Select(each => each with { Pose = null }));
            Assert.All(posed, each => Assert.NotNull(each.Pose));
        }
    }

    [Fact]
    public void TheConventionalMethodsCountEveryError()
    {
        ErrorModel errors = new Uncertainty
        {
            SystematicSdMm = 1,
            RandomSdMm = 2,
            MeanMm = new(0, -0.5, 0),
            Rotation = new() { SystematicSdDegrees = new(0, 0, 3), CentreMm = new PerAxis(-28, 0, 0) },
            Motion = [new("CTV") { RandomSdMm = new(0, 0, 1.5) }],
            SdError = 0.2,
        }.In(Patient);

        Uncertainty shifts = errors.AsShiftsOf(Region.Of(Patient.Structures[1], Patient.Ct));
        ScenarioSet worst = WorstCaseScenarios.Of(errors);

        // The ball's far side lies 40 mm from the axis.
        Assert.Equal(1.2 * double.Hypot(1, 40 * double.DegreesToRadians(3)), shifts.SystematicSdMm.Y, 0.03);
        Assert.Equal(1.2 * 2.5, shifts.RandomSdMm.Z, 0.01);
        Assert.Equal(new PerAxis(0, 0.5, 0), shifts.MeanMm);
        Assert.Equal(1 + 2 * 5, worst.Count);
        Assert.Equal(1.2 * 2.79 * 3, worst.Listed.Max(each => each.Pose?.TurnDegrees.Z ?? 0), 1e-9);
        Assert.Equal(1.2 * 0.7 * 1.5, worst.Listed.Max(each => each.Pose?.OrganShiftMm(0).Z ?? 0), 1e-9);
        Assert.Equal(-0.5 - 1.2 * (2.79 + 1.4), worst.Listed.Min(each => each.ShiftMm.Y), 1e-9);
    }
}
