using Centile.Anatomy;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Extending;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>Finds the probability that each goal holds, for a dose that is computed outside Centile.</summary>
public static class PlanEvaluator
{
    /// <summary>Simulates the protocol's courses on all cores. The case needs structures, but no CT.</summary>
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
        ArgumentNullException.ThrowIfNull(patient);
        ArgumentNullException.ThrowIfNull(protocol);
        ArgumentNullException.ThrowIfNull(dose);
        Job job = new(Environment.ProcessorCount, cancellation);
        StructureSet structures = StructureSet.Resolve(patient, protocol, job.Workers);
        PlanEvaluation evaluation = new(structures, protocol, protocol.GridMm ?? Protocol.PlainGridMm, job);
        EvaluationResult result = evaluation.Run(
            new OwnDose(dose.GetType().Name, dose, cancellation),
            isExact: false,
            progress
        );
        result.Warnings = [.. patient.Warnings, .. structures.Warnings, .. evaluation.Warnings, .. result.Warnings];
        return result;
    }
}
