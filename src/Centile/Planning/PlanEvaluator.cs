using Centile.Anatomy;
using Centile.Evaluation;
using Centile.Extending;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>Finds the probability that each goal holds, for a dose that is computed outside Centile.</summary>
public static class PlanEvaluator
{
    /// <summary>
    /// Simulates the protocol's courses on all cores. The case needs structures, but no CT. For a result that can be
    /// saved, use <c>Planner.Evaluate</c>.
    /// </summary>
    /// <exception cref="InputException">The case and the protocol do not fit, or a dose is not finite.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static EvaluationResult Evaluate(
        PatientCase patient,
        Protocol protocol,
        IScenarioDose dose,
        IProgress<PlanningProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Job job = new() { Progress = progress, Cancellation = cancellation };
        PlanResult result = Planner.Evaluate(patient, protocol, dose, options: null, job);
        result.Evaluation.Warnings = result.Warnings;
        return result.Evaluation;
    }
}
