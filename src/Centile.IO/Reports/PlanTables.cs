using Centile.Evaluation;
using Centile.IO.Results;
using Centile.IO.Text;
using Centile.Optimization;

namespace Centile.IO.Reports;

/// <summary>The plan, and how the solver ended.</summary>
internal static class PlanTables
{
    public static string Summary(PlanRecord plan)
    {
        bool hasSpots = plan.Technique == PlanRecord.Pbs;
        string basis = hasSpots
            ? $"at {PlanRecord.LayerSeconds} s a layer, {1000 * PlanRecord.SpotSeconds} ms a spot and "
                + $"{PlanRecord.ProtonMuPerSecond} MU/s"
            : "at the plan's dose rates and the machine's speeds";
        return $"{Words.Count(plan.Beams.Count, "beam")} on {plan.Machine}, "
            + $"with {plan.Beams.Sum(beam => beam.Meterset):0} MU a fraction. "
            + $"Delivery takes about {Words.Duration(plan.DeliverySeconds)} {basis}, without the moves between beams."
            + (hasSpots ? " The slider picks a layer, and the area of a spot shows its MU." : "");
    }

    public static TextTable Beams(PlanRecord plan)
    {
        bool hasSpots = plan.Technique == PlanRecord.Pbs;
        string[] own = hasSpots ? ["Energies", "Layers", "Spots"] : ["Control points"];
        return new(
            "Beams",
            [
                "Name",
                Column.Number("Gantry"),
                Column.Number("Couch"),
                Column.Number("Isocentre (mm)"),
                .. own.Select(Column.Number),
                Column.Number("MU"),
            ],
            [.. plan.Beams.Select(beam => BeamRow(beam, hasSpots))]
        );
    }

    public static string Outcome(SolverReport solver) =>
        $"The solver stopped after {Words.Count(solver.Iterations, "iteration")}: "
        + solver.Reason switch
        {
            StopReason.Converged => "it had converged.",
            StopReason.IterationLimit => "that was its limit. More iterations may improve the plan.",
            _ => "some constraints could not be met.",
        };

    public static TextTable Constraints(SolverReport solver) =>
        new(
            "Constraints",
            ["Constraint", Column.Number("Excess"), "Status"],
            [.. solver.Constraints.Select(ConstraintRow)]
        )
        {
            Note =
                "On the optimiser's own courses and points; the goal table is the independent check. "
                + "A negative excess is room to spare.",
        };

    public static TextTable Functions(RunResult result) =>
        new(
            "Functions that were optimised",
            ["Function"],
            [.. result.Functions.Select(Cell[] (function) => [function])]
        );

    private static Cell[] ConstraintRow(ConstraintReport constraint) =>
        [
            constraint.Name,
            Words.Value(constraint.ExcessGy, "Gy"),
            constraint.IsViolated ? new("violated", GoalStatus.Missed) : new("held", GoalStatus.Met),
        ];

    private static Cell[] BeamRow(BeamRecord beam, bool hasSpots) =>
        [
            beam.Name,
            beam.GantryStopDegrees is { } stop
                ? $"{beam.GantryDegrees:0.#}° to {stop:0.#}°"
                : $"{beam.GantryDegrees:0.#}°",
            $"{beam.CouchDegrees:0.#}°",
            string.Join(", ", beam.IsocentreMm.Select(mm => $"{mm:0.0}")),
            .. hasSpots ? SpotCells(beam.Layers) : [$"{beam.ControlPoints}"],
            $"{beam.Meterset:0.0}",
        ];

    private static Cell[] SpotCells(IReadOnlyList<LayerRecord> layers) =>
        [
            layers is []
                ? ""
                : $"{layers.Min(layer => layer.EnergyMeV):0} to {layers.Max(layer => layer.EnergyMeV):0} MeV",
            $"{layers.Count}",
            $"{layers.Sum(layer => layer.Spots)}",
        ];
}
