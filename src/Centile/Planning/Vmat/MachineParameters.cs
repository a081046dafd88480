using Centile.Dose.Photons;

namespace Centile.Planning.Vmat;

/// <summary>The leaf tips and MU of all arcs, as the source of each segment's fluence.</summary>
internal sealed class MachineParameters(ArcVariables[] arcs) : IFluenceSource
{
    public (ArcVariables Arc, int Segment)[] Segments { get; } =
        [.. arcs.SelectMany(arc => Enumerable.Range(0, arc.Arc.Segments).Select(segment => (arc, segment)))];

    public void AddFluence(double[] variables, int direction, Span<float> fluenceMu) =>
        Segments[direction].Arc.AddFluence(variables, Segments[direction].Segment, fluenceMu);

    public void AddGradient(double[] variables, int direction, ReadOnlySpan<float> byFluence, double[] gradient) =>
        Segments[direction].Arc.AddGradient(variables, Segments[direction].Segment, byFluence, gradient);
}
