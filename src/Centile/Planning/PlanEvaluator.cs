using System.Numerics;
using Centile.Anatomy;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Numerics;
using Centile.Uncertainty;

namespace Centile.Planning;

/// <summary>Finds the probability that each goal holds, for a dose that is computed outside Centile.</summary>
public static class PlanEvaluator
{
    private const double DefaultGridMm = 2;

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
        Workers workers = new(Environment.ProcessorCount, cancellation);
        StructureSet structures = StructureSet.Resolve(patient, protocol, workers);
        PlanEvaluation evaluation = new(structures, protocol, protocol.GridMm ?? DefaultGridMm, workers);
        EvaluationResult result = evaluation.Run(new OwnDose(dose, cancellation), isExact: false, progress);
        result.Warnings = [.. patient.Warnings, .. structures.Warnings, .. evaluation.Warnings, .. result.Warnings];
        return result;
    }

    private sealed class OwnDose(IScenarioDose dose, CancellationToken cancellation) : IPlanDose
    {
        private readonly Lock oneAtATime = new();

        public string Engine => dose.GetType().Name;

        public float[] AtPoints(Vec3[] pointsMm, ScenarioGrid scenarios)
        {
            Vector3[] points = Array.ConvertAll(pointsMm, Narrowed);
            var dosesGy = new float[checked(scenarios.Count * points.Length)];
            for (int scenario = 0; scenario < scenarios.Count; scenario++)
            {
                cancellation.ThrowIfCancellationRequested();
                (int range, int shift) = Math.DivRem(scenario, scenarios.ShiftsMm.Length);
                lock (oneAtATime)
                    dose.Compute(
                        points,
                        Narrowed(scenarios.ShiftsMm[shift]),
                        scenarios.RangeErrors[range],
                        dosesGy.AsSpan(scenario * points.Length, points.Length)
                    );
            }

            int bad = Array.FindIndex(dosesGy, gy => !float.IsFinite(gy));
            return bad < 0
                ? dosesGy
                : throw new InputException(
                    $"{Engine} gave {dosesGy[bad]} at {pointsMm[bad % points.Length]} mm. "
                        + $"Return a finite dose everywhere."
                );
        }

        public Volume OnGrid(VoxelGrid grid, Vec3 shiftMm, double rangeError) =>
            new(
                grid,
                AtPoints(
                    [.. Enumerable.Range(0, grid.Count).Select(grid.Centre)],
                    ScenarioGrid.Single(shiftMm, rangeError)
                )
            );

        private static Vector3 Narrowed(Vec3 vector) => new((float)vector.X, (float)vector.Y, (float)vector.Z);
    }
}
