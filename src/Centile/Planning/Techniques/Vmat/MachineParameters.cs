using Centile.Dose.Photons;
using Centile.Geometry;

namespace Centile.Planning;

/// <summary>The leaf tips and MU of all arcs, as the source of each segment's fluence.</summary>
internal sealed class MachineParameters : IFluenceSource
{
    private readonly (ArcVariables Part, int Segment)[] segments;

    public MachineParameters(IEnumerable<Arc> arcs, DeliveryTime time, int fractions)
    {
        List<ArcVariables> parts = [];
        int first = 0;
        foreach (Arc arc in arcs)
        {
            ArcClock clock = new(arc, time.SecondsFor(arc.Settings));
            parts.Add(new(arc, clock, first, fractions));
            first = parts[^1].End;
        }

        Parts = [.. parts];
        segments =
        [
            .. parts.SelectMany(part => Enumerable.Range(0, part.Arc.Segments).Select(segment => (part, segment))),
        ];
    }

    public ArcVariables[] Parts { get; }

    public int Count => Parts[^1].End;

    public IEnumerable<(BeamFrame Frame, FluenceLayout Layout)> Directions =>
        segments.Select(at => (at.Part.Arc.FrameAt(at.Segment + 0.5), at.Part.Arc.Layout));

    public void AddFluence(double[] variables, int direction, Span<float> fluenceMu) =>
        segments[direction].Part.AddFluence(variables, segments[direction].Segment, fluenceMu);

    public void AddGradient(double[] variables, int direction, ReadOnlySpan<float> byFluence, double[] gradient) =>
        segments[direction].Part.AddGradient(variables, segments[direction].Segment, byFluence, gradient);
}
