using Centile.Courses;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Dose.Protons;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>The work of the proton engines.</summary>
internal static class ProtonEffort
{
    /// <summary>Three scenarios, each with a correction of its own, and the dose without errors.</summary>
    private const double CheckedDoses = 3 * CorrectionRun.DosesOfWork + 1;

    /// <summary>
    /// Checking the interpolation and the noise costs about as much as so many scenarios at all points.
    /// </summary>
    private const double CheckedScenarios = 150;

    private const double BodyVoxels = 9e5;

    /// <summary>
    /// A dose needs about so many histories, times the target's voxels to this power, over the uncertainty squared. A
    /// proton crosses a whole row of voxels, so the power is below one.
    /// </summary>
    private const double HistoriesFactor = 1.35;
    private const double VoxelPower = 0.75;

    /// <param name="engine">Of the protocol.</param>
    /// <param name="beams">Of the plan.</param>
    /// <param name="scenarioDoses">
    /// How many single doses Monte Carlo takes for an evaluation's scenarios. Only that engine asks.
    /// </param>
    public static DoseEffort Of(ProtonEngine engine, int beams, Func<double> scenarioDoses)
    {
        Workload Pencil(double points, double scenarios) =>
            WorkKind.ProtonPencil.Of(PencilBeamDose.Cost(beams, points, scenarios));
        DoseEffort pencil = new(Pencil)
        {
            OnGrid = Pencil(BodyVoxels, 1),
            Checks = points => Pencil(points, CheckedScenarios),
        };
        if (engine == ProtonEngine.PencilBeam)
            return pencil with { Checks = points => pencil.Checks(points) + WorkKind.Transport.Of(CheckedDoses) };
        Workload correction = WorkKind.Transport.Of(CorrectionRun.DosesOfWork);
        if (engine == ProtonEngine.Corrected)
            return pencil with { OnGrid = pencil.OnGrid + correction, OnceOnFurtherImage = correction };
        double doses = scenarioDoses();
        return pencil with
        {
            AtPoints = (_, _) => WorkKind.Transport.Of(doses),
            OnGrid = WorkKind.Transport.Of(1),
            TransportedDoses = doses,
        };
    }

    /// <inheritdoc cref="Of(ProtonEngine, int, Func{double})"/>
    public static DoseEffort Of(PlanningContext context, int beams) =>
        Of(context.Protocol.Engine, beams, () => ScenarioDoses(context.Protocol, context.Errors));

    public static double ScenarioDoses(Protocol protocol, ErrorModel errors) =>
        ScenarioRun.Efforts(PlanEvaluation.ScenariosOf(protocol, errors.OfSetup())).Sum();

    /// <summary>Guesses what a Monte Carlo dose costs, until the engine's pilot run has measured it.</summary>
    public static void GuessTransport(PreparedCase prepared, WorkMeter meter)
    {
        MonteCarloSettings settings =
            prepared.Protocol.Engine == ProtonEngine.PencilBeam
                ? MonteCarloSettings.ForChecks
                : prepared.Protocol.MonteCarlo;
        double voxels = 1000 * prepared.Structures.AllTargets.VolumeCc / Math.Pow(prepared.GridMm, 3);
        double histories = HistoriesFactor * Math.Pow(voxels, VoxelPower) / Math.Pow(settings.Uncertainty, 2);
        int phases = prepared.Anatomy?.Images.Of(0).Length ?? 1;
        meter.SetUnitCost(
            WorkKind.Transport,
            MonteCarloEngine.UsualSecondsPerHistory * Math.Min(histories, settings.MostHistories) / phases
        );
    }
}
