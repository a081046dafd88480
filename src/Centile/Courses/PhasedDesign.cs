using System.Numerics.Tensors;

namespace Centile.Courses;

/// <summary>A design for each phase of a treatment, with their scenarios one after the other.</summary>
/// <remarks>
/// A scenario's dose is that of a whole course of n such fractions, in a phase as elsewhere. So a phase of m fractions
/// has m/n of the weight, and converting scenario doses to EQD2 with n fractions gives each phase its own dose for a
/// fraction.
/// </remarks>
internal sealed class PhasedDesign : ScenarioDesign
{
    private readonly IReadOnlyList<ScenarioDesign> phases;

    private PhasedDesign(IReadOnlyList<ScenarioDesign> phases)
    {
        this.phases = phases;
        Scenarios = phases[0].Scenarios with { LaterPhases = [.. phases.Skip(1).Select(phase => phase.Scenarios)] };
    }

    public override ScenarioSet Scenarios { get; }

    public static ScenarioDesign Of(IReadOnlyList<ScenarioDesign> phases) =>
        phases is [var only] ? only : new PhasedDesign(phases);

    public override bool Covers(ErrorModel errors) => phases.All(phase => phase.Covers(errors));

    public override double SortKey(CourseSampler sampler, int course) => phases[0].SortKey(sampler, course);

    public override void Weights(SimulatedCourse course, Span<float> weights)
    {
        foreach ((int phase, ScenarioDesign design) in phases.Index())
        {
            Span<float> own = weights[..design.Scenarios.Count];
            design.Weights(course.Phase(phase), own);
            TensorPrimitives.Multiply(own, (float)course.PhaseFractions[phase] / course.Fractions.Length, own);
            weights = weights[own.Length..];
        }
    }
}
