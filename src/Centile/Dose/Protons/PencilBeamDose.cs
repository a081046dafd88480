using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Dose.Protons;

/// <summary>The pencil beam dose of a finished plan.</summary>
/// <param name="plan">The spots and their MU.</param>
/// <param name="machine">What delivers them.</param>
/// <param name="patient">What they cross.</param>
/// <param name="workers">The threads.</param>
/// <param name="prepared">A model of exactly these spots, where one exists already.</param>
internal sealed class PencilBeamDose(
    PbsPlan plan,
    ProtonMachine machine,
    PatientModel patient,
    Workers workers,
    PencilBeamModel? prepared = null
) : IPlanDose
{
    public const string Name = "pencil-beam";

    private const int VoxelsAtOnce = 1 << 18;

    /// <summary>
    /// For a beam, a point and a scenario. Placing a point in a beam costs as much as many scenarios do.
    /// </summary>
    private const double UsualSeconds = 3e-9;
    private const double ScenariosPerPlacing = 60;

    private readonly Lazy<PencilBeamModel> model = new(() => prepared ?? new(plan, machine, patient, workers));
    private readonly double[] mu = plan.SpotMu;

    public string Engine => Name;

    /// <summary>Gives this plan corrected by Monte Carlo in one scenario; null where nothing is to check it.</summary>
    public Func<Scenario, IPlanDose>? Corrector { get; set; }

    /// <summary>In seconds of one core of the usual machine.</summary>
    public static double Cost(int beams, double points, double scenarios) =>
        UsualSeconds * beams * points * (scenarios + ScenariosPerPlacing);

    /// <summary>Counts the doses at so many points in so many scenarios.</summary>
    public WorkSpan StartWork(int points, int scenarios) =>
        workers.Start(WorkKind.ProtonPencil, Cost(plan.Beams.Count, points, scenarios));

    public IPlanDose? MoreAccurateAt(Scenario scenario) => Corrector?.Invoke(scenario);

    public IPlanDose? ByPencilBeam(bool timesLet) =>
        timesLet ? new PencilBeamDose(plan, machine, patient, workers, model.Value.TimesLet) : this;

    public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios) => Compute(model.Value, pointsMm, scenarios);

    /// <summary>As <see cref="AtPoints"/>, into the start of a table that is used again and again.</summary>
    public void Write(Vec3[] pointsMm, ScenarioSet scenarios, float[] dosesGy) =>
        Write(model.Value, pointsMm, scenarios, dosesGy);

    /// <summary>Under a plain shift the rays are traced anew through the moved patient.</summary>
    public Volume OnGrid(VoxelGrid grid, Scenario scenario)
    {
        Vec3 shiftMm = scenario.Pose is null ? scenario.ShiftMm : Vec3.Zero;
        PencilBeamModel moved =
            shiftMm == Vec3.Zero
                ? model.Value
                : new(plan, machine, patient, workers, shiftMm, prepared?.IsTimesLet == true);
        Volume dose = new(grid);
        for (int first = 0; first < grid.Count; first += VoxelsAtOnce)
        {
            int[] inMatter =
            [
                .. Enumerable
                    .Range(first, Math.Min(VoxelsAtOnce, grid.Count - first))
                    .Where(voxel => patient.StoppingPower.Sample(grid.Centre(voxel)) > 0),
            ];
            float[] dosesGy = Compute(
                moved,
                [.. inMatter.Select(grid.Centre)],
                ScenarioSet.Of(scenario with { ShiftMm = scenario.ShiftMm - shiftMm })
            );
            for (int i = 0; i < inMatter.Length; i++)
                dose.Values[inMatter[i]] = dosesGy[i];
        }

        return dose;
    }

    private float[] Compute(PencilBeamModel source, Vec3[] pointsMm, ScenarioSet scenarios)
    {
        using WorkSpan work = StartWork(pointsMm.Length, scenarios.Count);
        float[] dosesGy = LargeTables.New<float>(checked(pointsMm.Length * scenarios.Count));
        Write(source, pointsMm, scenarios, dosesGy);
        return dosesGy;
    }

    private void Write(PencilBeamModel source, Vec3[] pointsMm, ScenarioSet scenarios, float[] dosesGy)
    {
        source.Prepare(pointsMm, scenarios).Compute(mu, dosesGy);

        // Narrowing a spot can leave its far tail a hair below zero.
        Span<float> written = dosesGy.AsSpan(0, pointsMm.Length * scenarios.Count);
        TensorPrimitives.MaxNumber(written, 0, written);
    }
}
