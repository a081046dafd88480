using Centile.Planning;

namespace Centile.IO.Results;

/// <summary>One of several phases in <c>result.json</c>. It has a plan if that was recomputed.</summary>
internal sealed record PhaseRecord(string Name, int Fractions, string Engine, PlanRecord? Plan)
{
    public static PhaseRecord Of(PhaseResult phase) =>
        new(
            phase.Name,
            phase.Fractions,
            phase.Engine,
            phase.Plan is null ? null : PlanRecord.Of(phase.Plan, phase.Machine)
        );
}
