using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Dose.Photons;
using Centile.Dose.Protons;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Tests.Dose.Photons;
using MathNet.Numerics.Statistics;

namespace Centile.Tests.Dose;

/// <summary>
/// A turned patient and a moved organ, against a full calculation on a CT that was made of that patient. The target
/// holds a lump of bone, and lies behind a slab of bone and a pocket of air.
/// </summary>
public sealed class PoseTests
{
    private static readonly Workers Two = new(2);
    private static readonly PatientCase Case = CaseIn(Scenario.Nominal);
    private static readonly PatientModel Patient = new(Case, CtCalibration.Generic, Two);
    private static readonly VoxelGrid Grid = VoxelGrid.Covering(new(new(-36, -20, -24), new(36, 44, 24)), 1.6);

    private static readonly PbsPlan Protons = new(
        "",
        1,
        PatientPosition.HeadFirstSupine,
        [new("", 5, 0, Vec3.Zero, [Layer(112), Layer(108), Layer(104)])]
    );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Long]
    public void ThePencilBeamAgreesWithAFullRecalculationWhereMovedPointsFail(bool isOrgan)
    {
        Scenario scenario = ScenarioOf(isOrgan);
        PencilBeamDose dose = new(Protons, ProtonMachine.Generic, Patient, Two);
        PencilBeamDose recalculated = new(Protons, ProtonMachine.Generic, Resampled(scenario), Two);
        Volume full = new(Grid, recalculated.AtPoints(PlacesIn(scenario), ScenarioSet.Nominal));
        double PassRate(float[] dosesGy) => new GammaTest(0.02, 2).PassRate(full, new(Grid, dosesGy), _ => true, Two);
        double RmsGy(float[] dosesGy) => dosesGy.Zip(full.Values, (own, truth) => (double)own - truth).RootMeanSquare();

        float[] foundGy = dose.AtPoints(Grid.AllCentres(), ScenarioSet.Of(scenario));
        float[] movedGy = dose.AtPoints(PlacesIn(scenario), ScenarioSet.Nominal);

        Assert.InRange(PassRate(foundGy), 0.97, 1);
        Assert.InRange(RmsGy(foundGy) / RmsGy(movedGy), 0, 0.7);
    }

    [Fact]
    public void AListOfScenariosHasTheDosesOfALatticeAndItsGradientIsTheTranspose()
    {
        Vec3[] pointsMm = VoxelGrid.Covering(Solids.Cube(60), 11).AllCentres();
        PencilBeamModel model = new(Protons, ProtonMachine.Generic, Patient, Two);
        float[] DosesGy(IDoseOperator doses, int count, double[] mu)
        {
            float[] dosesGy = new float[count * pointsMm.Length];
            doses.Compute(mu, dosesGy);
            return dosesGy;
        }

        ScenarioSet lattice = new([Vec3.Zero, new(4, -2, 3), new(-7, 1, 0)], [-0.03, 0, 0.02]);
        float[] ofLattice = DosesGy(model.Prepare(pointsMm, lattice), lattice.Count, Protons.SpotMu);
        float[] ofList = DosesGy(
            model.Prepare(pointsMm, ScenarioSet.Of(lattice.Listed)),
            lattice.Count,
            Protons.SpotMu
        );
        Assert.InRange(ofLattice.Zip(ofList, (a, b) => Math.Abs(a - b)).Max() / ofLattice.Max(), 0, 1e-5);

        ScenarioSet posed = SomePoses(rangeSd: 0.02);
        AssertTranspose(model.Prepare(pointsMm, posed), pointsMm.Length * posed.Count, Protons.SpotMu.Length);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Long]
    public void MonteCarloAndTheCorrectedDoseSeeTheMovedPatient(bool isOrgan)
    {
        Scenario scenario = ScenarioOf(isOrgan);
        SpotSource[] spots = SpotSource.Of(Protons, ProtonMachine.Generic);
        MonteCarloEngine EngineIn(PatientModel patient) =>
            new(
                patient,
                VoxelGrid.Covering(Solids.Cube(60), 2),
                MonteCarloSettings.Default with
                {
                    Uncertainty = 0.02,
                },
                null,
                Job.OnAllCores
            );
        PencilBeamDose pencilBeam = new(Protons, ProtonMachine.Generic, Patient, Two);
        MonteCarloDose dose = new(EngineIn(Patient), spots, pencilBeam);
        Volume full = new(
            Grid,
            new MonteCarloDose(EngineIn(Resampled(scenario)), spots, pencilBeam).AtPoints(
                PlacesIn(scenario),
                ScenarioSet.Nominal
            )
        );
        double PassRate(float[] dosesGy) => new GammaTest(0.03, 1.5).PassRate(full, new(Grid, dosesGy), _ => true, Two);
        CorrectedDose corrected = CorrectedDose.Of(
            EngineIn(Patient),
            spots,
            pencilBeam,
            ErrorPolynomial.Over(ErrorsOf(isOrgan)),
            CorrectionPurpose.Evaluation
        );

        Assert.InRange(PassRate(dose.AtPoints(Grid.AllCentres(), ScenarioSet.Of(scenario))), 0.97, 1);
        Assert.InRange(PassRate(corrected.AtPoints(Grid.AllCentres(), ScenarioSet.Of(scenario))), 0.95, 1);
        Assert.InRange(PassRate(dose.AtPoints(Grid.AllCentres(), ScenarioSet.Nominal)), 0, 0.9);
    }

    [Fact]
    public void TheCorrectionAtEightPointsIsThatAtEachPointsOwnShift()
    {
        ScenarioSet posed = SomePoses(rangeSd: 0.02);
        ErrorPolynomial polynomial = ErrorPolynomial.Over(
            new Uncertainty
            {
                SystematicSdMm = new(3, 0, 2),
                RangeSd = 0.02,
                MeanMm = new(1, 0, 0),
            }
        );
        CoefficientField field = new(VoxelGrid.Covering(Solids.Cube(60), 40));
        Random random = new(1);
        for (int i = 0; i < field.Values.Length; i++)
            field.Values[i] = i % CoefficientField.Width == CoefficientField.Width - 1 ? 1 : random.NextSingle();
        DoseCorrection correction = new(polynomial, field, Noise: null, Protons: 0);
        Vec3[] pointsMm = VoxelGrid.Covering(Solids.Cube(30), 20).AllCentres();
        float[] foundGy = new float[pointsMm.Length * posed.Count];

        correction.AddTo(foundGy, pointsMm, posed, Two);

        Assert.All(
            foundGy.Index(),
            found =>
            {
                (Scenario scenario, Vec3 pointMm) = (
                    posed[found.Index / pointsMm.Length],
                    pointsMm[found.Index % pointsMm.Length]
                );
                float[] aloneGy = [0];
                correction.AddTo(
                    aloneGy,
                    [pointMm],
                    ScenarioSet.Of(new Scenario(scenario.DisplacementMm(pointMm), scenario.RangeError)),
                    Two
                );
                Assert.Equal(aloneGy[0], found.Item, 1e-3);
            }
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void PhotonsCrossTheMovedPatient(bool isOrgan)
    {
        Scenario scenario = ScenarioOf(isOrgan);
        PhotonPlan field = PhotonSetups.OpenField(50, sourceSurfaceMm: 1000);
        PhotonEngines engines = PhotonSetups.Engines(Patient.DensityGPerCc);
        PhotonEngines inMoved = PhotonSetups.Engines(Resampled(scenario).DensityGPerCc);
        float[] Found(PhotonDoseMode mode) =>
            new PhotonPlanDose(field, engines, mode).AtPoints(Grid.AllCentres(), ScenarioSet.Of(scenario));
        double Error(string mode, float[] dosesGy)
        {
            float[] fullGy = inMoved.Gy(mode, field, PlacesIn(scenario));
            return dosesGy.Zip(fullGy, (own, truth) => (double)own - truth).RootMeanSquare() / fullGy.Max();
        }

        float[] keptGy = engines.Svd.AtPlannedDepthsGy(
            Exposure.Of(field, Linac.Generic),
            Grid.AllCentres(),
            ScenarioSet.Of(scenario)
        );

        Assert.InRange(Error("Svd", Found(PhotonDoseMode.Svd)), 0, Math.Min(0.003, 0.8 * Error("Svd", keptGy)));
        Assert.InRange(Error("CollapsedCone", Found(PhotonDoseMode.CollapsedCone)), 0, 0.005);
    }

    [Fact]
    public void ADoseFileIsReadWhereThePointsHaveMoved()
    {
        ScenarioSet posed = SomePoses(rangeSd: 0);
        static double Linear(Vec3 point, double range) => 60 + point.Dot(new(0.3, -0.2, 0.1));
        DoseCloud cloud = new(VoxelGrid.Covering(Solids.Cube(60), 10).Sampling(point => Linear(point, 0)), Two);
        Vec3[] pointsMm = VoxelGrid.Covering(Solids.Cube(30), 12).AllCentres();

        Assert.All(
            cloud.AtPoints(pointsMm, posed).Zip(new FormulaDose(Linear).AtPoints(pointsMm, posed)),
            pair => Assert.Equal(pair.Second, pair.First, 1e-3)
        );
    }

    private static void AssertTranspose(IDoseOperator doses, int length, int variables)
    {
        Random random = new(2);
        float[] dosesGy = new float[length];
        float[] slopes = [.. dosesGy.Select((_, i) => i % 7 == 0 ? 0 : random.NextSingle() - 0.5f)];
        double[] gradient = new double[variables];
        doses.AddGradient(slopes, gradient);
        for (int spot = 0; spot < variables; spot += 37)
        {
            doses.Compute([.. gradient.Select((_, i) => i == spot ? 1.0 : 0)], dosesGy);
            Assert.Equal(
                dosesGy.Zip(slopes, (dose, slope) => (double)dose * slope).Sum(),
                gradient[spot],
                1e-4 * gradient.Max(Math.Abs)
            );
        }

        Assert.DoesNotContain(0, gradient);
    }

    private static ScenarioSet SomePoses(double rangeSd)
    {
        Uncertainty errors = Motions.Turning with
        {
            RandomSdMm = 2,
            RangeSd = rangeSd,
            Motion = Motions.Moving("CTV").Motion,
        };
        return ScenarioSet.Of(new CourseSampler(errors.In(Case), 11, 1, CoursePurpose.Evaluation).Course(0).Fractions);
    }

    private static ErrorModel ErrorsOf(bool isOrgan) =>
        (
            isOrgan
                ? Motions.Moving("CTV")
                : Motions.Turning with
                {
                    Rotation = Motions.Turning.Rotation! with { CentreMm = new PerAxis(10, 60, 40) },
                }
        ).In(Case);

    /// <summary>5 mm or 2°, along no axis.</summary>
    private static Scenario ScenarioOf(bool isOrgan) =>
        isOrgan ? ErrorsOf(isOrgan).OrganShifted(new(3.2, -3.4, 1.8)) : ErrorsOf(isOrgan).Turned(new(1.2, 0.7, -1.44));

    private static Vec3[] PlacesIn(Scenario scenario) =>
        [.. Grid.AllCentres().Select(point => point + scenario.DisplacementMm(point))];

    private static PatientModel Resampled(Scenario scenario) => new(CaseIn(scenario), CtCalibration.Generic, Two);

    /// <summary>The body contour is wider than the patient, so that it holds the turned one too.</summary>
    private static PatientCase CaseIn(Scenario scenario)
    {
        static double Inside(double depthMm) => Math.Clamp(0.5 + depthMm / 2, 0, 1);
        static double InBox(Vec3 point, Vec3 centre, Vec3 half) =>
            Inside(Enumerable.Range(0, 3).Min(axis => half[axis] - Math.Abs(point[axis] - centre[axis])));
        int Hounsfield(Vec3 place)
        {
            Vec3 point = scenario.IsNominal ? place : scenario.OriginOf(place);
            double bone =
                Inside(7 - (point - new Vec3(3, -3, 0)).Length) + InBox(point, new(-14, -46, 0), new(12, 6, 40));
            return (int)(1000 * (Inside(62 - point.Length) - 1 + bone - InBox(point, new(16, -42, 0), new(8, 5, 10))));
        }

        return Solids.Case(
            Solids.Cube(70),
            1.4,
            Hounsfield,
            Solids.RoundBody(69, sliceMm: 2),
            Solids.Sphere("CTV", 14)
        );
    }

    private static EnergyLayer Layer(double energyMeV) =>
        new(
            energyMeV,
            null,
            [
                .. from y in Enumerable.Range(-2, 5)
                from x in Enumerable.Range(-4, 9)
                select new Spot(6 * x, 6 * y, 0.3 + 0.02 * x),
            ]
        );
}
