using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Dose.Protons;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;
using Centile.Planning;

namespace Centile.Tests.Dose.MonteCarlo;

/// <summary>An oblique field through half a slab of bone, under errors.</summary>
public sealed class ScenarioTests
{
    private static readonly Workers Two = new(2);
    private static readonly PatientCase Case = Solids.Case(
        Solids.Cube(48),
        2,
        at => at is { X: < 8, Y: > -34 and < -24 } ? 1000 : 0,
        Solids.Block("Body", Solids.Cube(44), StructureRole.External),
        Solids.Sphere("Target", 9)
    );

    private static readonly PatientModel Patient = new(Case, CtCalibration.Generic, Two);
    private static readonly Region Target = Region.Of(Case.Structures[1], Case.Ct);
    private static readonly PbsPlan Plan = new(
        "",
        10,
        PatientPosition.HeadFirstSupine,
        [new("", 20, 10, Vec3.Zero, [.. Enumerable.Range(0, 8).Select(Layer)])]
    );

    private static readonly CourseWeights Courses = CoursesOf(new(new(1, 0, 0), new(2, 0, 0), 0.02));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Long]
    public void InterpolatedSpotsGiveTheDoseThatTransportGivesUnderEachError(bool isClinical)
    {
        ProtonMachine machine = isClinical ? ClinicalBeam.Machine : ProtonMachine.Generic;
        ScenarioSet errors = new([Vec3.Zero, new(4, 1, -3)], [-0.05, 0, 0.05]);
        Vec3[] points = Points(24, 3);
        ScenarioRun run = Engine(0.025).Scenarios(SpotSource.Of(Plan, machine), errors, points);
        float[] transported = run.DosesGy(points);
        float[] noises = run.NoisesGy(points);
        float[] interpolated = new float[transported.Length];
        new MonteCarloModel(new(Engine(0.025), Plan, machine), Plan)
            .Prepare(points, errors)
            .Compute(Plan.SpotMu, interpolated);

        // The transported doses' own noise is taken out. Ignoring an error costs several times what interpolation does.
        double Rms(int interpolatedScenario, int transportedScenario)
        {
            double SquaredError(int point)
            {
                int ours = interpolatedScenario * points.Length + point;
                int theirs = transportedScenario * points.Length + point;
                return Math.Pow(interpolated[ours] - transported[theirs], 2) - Math.Pow(noises[theirs], 2);
            }

            return Math.Sqrt(Enumerable.Range(0, points.Length).Average(SquaredError)) / transported.Max();
        }

        Assert.All(Enumerable.Range(0, errors.Count), scenario => Assert.InRange(Rms(scenario, scenario), 0, 0.01));
        Assert.All((int[])[0, 1, 3, 4, 5], scenario => Assert.InRange(Rms(2, scenario), 0.025, 1));
        Assert.Equal(1, interpolated.Sum() / transported.Sum(), 0.005);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheGradientIsTheTransposeOfTheDose(bool isClinical)
    {
        ProtonMachine machine = isClinical ? ClinicalBeam.Machine : ProtonMachine.Generic;
        ScenarioSet errors = CoursesOf(new(Vec3.All(1), Vec3.All(2), 0.02)).Scenarios;
        Vec3[] points = Points(12, 6);
        IDoseOperator doses = new MonteCarloModel(new(Engine(0.1), Plan, machine), Plan).Prepare(points, errors);
        Random random = new(1);
        double[] mu = [.. Plan.SpotMu.Select(_ => random.NextDouble())];
        double[] gradient = new double[mu.Length];
        float[] dosesGy = new float[points.Length * errors.Count];
        float[] slopes = [.. dosesGy.Select(_ => random.NextSingle() - 0.4f)];

        doses.Compute(mu, dosesGy);
        doses.AddGradient(slopes, gradient);

        Assert.Equal(
            1,
            TensorPrimitives.Dot<double>(gradient, mu) / dosesGy.Zip(slopes, (gy, slope) => (double)gy * slope).Sum(),
            1e-4
        );
    }

    [Fact]
    public void CourseDosesHaveTheUncertaintyThatWasAskedForAndReported()
    {
        VoxelGrid grid = Engine(0.04).Setup.Matter.Grid;
        Vec3[] centres = [.. grid.AllCentres().Where(Target.Contains)];
        (double[] Gy, double Reported) Run(int seed)
        {
            IPlanDose dose = Dose(0.04, seed);
            float[] gridGy = dose.AtPoints(centres, Courses.Scenarios);
            PackedMatrix weights = new(0, 0);
            Courses.CopyRows(Courses.Order, weights);
            double CourseGy(int course, int point) =>
                Enumerable
                    .Range(0, Courses.Columns)
                    .Sum(column => (double)weights[course, column] * gridGy[column * centres.Length + point]);
            IEnumerable<double> coursesGy =
                from course in Enumerable.Range(0, Courses.Count)
                from point in Enumerable.Range(0, centres.Length)
                select CourseGy(course, point);
            return ([.. coursesGy], dose.SampledParts[0].Dose.Statistics(Courses.Scenarios, Courses).Uncertainty);
        }

        var (first, second) = (Run(1), Run(2));
        double spread =
            TensorPrimitives.Distance<double>(first.Gy, second.Gy)
            / Math.Sqrt(2 * first.Gy.Length)
            / first.Gy.Average();
        Assert.Equal(1, (first.Reported + second.Reported) / 2 / spread, 0.12);
        Assert.InRange(spread, 0.032, 0.042);
    }

    [Fact]
    public void TheGridDosesThatCoursesLeanOnGetMoreProtons()
    {
        double[] efforts = ScenarioRun.Efforts(Courses.Scenarios);

        Assert.InRange(efforts[Courses.Scenarios.Product!.Index(2, 2)] / efforts[0], 5, 100);
        Assert.Equal(
            1,
            Courses.Scenarios.MeanSquareWeights!.Zip(efforts, (weight, effort) => weight / effort).Sum(),
            1e-9
        );
    }

    [Fact]
    public void TheStatedBiasBoundsWhatNoiseDoesToDmax()
    {
        NamedRegion target = new("Target", Target, 1);
        StructureGoal goal = new(
            new("Target", "Dmax", new(MetricKind.Max, default, Unit.Gy), null),
            target,
            DoseScale.Physical,
            1
        );
        SampleSet samples = new([(target, SamplePoints.Of(Target, Workers.AllCores, 1.5, null))]);
        IPlanDose[] noisy = [.. Enumerable.Range(0, 6).Select(seed => Dose(0.08, seed))];
        double Dmax(IPlanDose dose) => dose.AtPoints(samples.PointsMm, ScenarioSet.Nominal).Max();

        double inflationGy = noisy.Average(Dmax) - Dmax(Dose(0.015, 9));
        double statedGy = noisy.Average(dose =>
        {
            ScenarioDoseTable table = ScenarioDoseTable.Of(dose, samples, ScenarioSet.Nominal, Two);
            SamplingNoise? noise = SamplingNoise.Measure(
                dose,
                table,
                [goal],
                CourseWeights.Nominal,
                ScenarioSet.Nominal,
                Two
            );
            return noise!.Biases[0].Gy;
        });
        Assert.InRange(statedGy / inflationGy, 1, 3);
    }

    [Fact]
    [Long]
    public void TheCorrectedDoseIsNearerToTransportThanThePencilBeamUnderErrors()
    {
        Uncertainty planned = new(new(1, 0, 0), new(2, 0, 0), 0.02);
        ScenarioSet errors = new([new(-3, 0, 0), new(3, 0, 0)], [-0.03, 0.03]);
        Vec3[] points = Points(15, 3);
        SpotSource[] spots = SpotSource.Of(Plan, ProtonMachine.Generic);
        ScenarioRun other = PlanDoses
            .MonteCarloFor(Patient, Request(0.02, seed: 9), new Job(2))
            .Scenarios(spots, errors, points);
        (float[] transported, float[] noises) = (other.DosesGy(points), other.NoisesGy(points));
        PencilBeamDose pencilBeam = new(Plan, ProtonMachine.Generic, Patient, Two);
        CorrectedDose Corrected(CorrectionPurpose purpose) =>
            CorrectedDose.Of(Engine(0.02), spots, pencilBeam, ErrorPolynomial.Over(planned), purpose);

        float[] correctedGy = Corrected(CorrectionPurpose.Evaluation).AtPoints(points, errors);

        // The transported doses' own noise is taken out.
        double Variance(float[] dosesGy) =>
            dosesGy.Select((gy, i) => Math.Pow(gy - transported[i], 2) - noises[i] * noises[i]).Average();
        Assert.True(
            Variance(correctedGy) < Variance(pencilBeam.AtPoints(points, errors)) / 2,
            $"{Variance(correctedGy)} {Variance(pencilBeam.AtPoints(points, errors))}"
        );
        Assert.Equal(1, correctedGy.Average() / transported.Average(), 0.005);
        Assert.NotEqual(correctedGy, Corrected(CorrectionPurpose.BiasCorrection).AtPoints(points, errors));
    }

    private static EnergyLayer Layer(int layer)
    {
        Spot SpotAt(int i) => new(i % 5 * 6 - 12, i / 5 * 6 - 12, 1.0 / (1 + layer));
        return new(88 - 2.4 * layer, null, [.. Enumerable.Range(0, 25).Select(SpotAt)]);
    }

    private static CourseWeights CoursesOf(Uncertainty errors) =>
        CourseWeights.Sampled(
            new(errors, 10, 1, CoursePurpose.Evaluation),
            100,
            new ScenarioInterpolation(errors, SamplingSettings.ForOptimization.ScenarioDoses)
        );

    private static Vec3[] Points(double reachMm, double spacingMm)
    {
        VoxelGrid grid = VoxelGrid.Covering(Solids.Cube(reachMm), spacingMm);
        return [.. Enumerable.Range(0, grid.Count).Select(voxel => grid.Centre(voxel) + Vec3.All(0.7))];
    }

    private static DoseRequest Request(double uncertainty, int seed) =>
        new(null, "monte-carlo", 2, Vec3.Zero, 0)
        {
            MonteCarlo = new(uncertainty, DoseMedium.Water, seed),
            Target = Target,
        };

    private static MonteCarloEngine Engine(double uncertainty) =>
        PlanDoses.MonteCarloFor(Patient, Request(uncertainty, 1), new Job(2));

    private static IPlanDose Dose(double uncertainty, int seed) =>
        PlanDoses.For(Patient, Plan, Request(uncertainty, seed), new Job(2));
}
