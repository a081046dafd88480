using Centile.Dose.Photons;

namespace Centile.Planning.Vmat;

/// <summary>The leaf tips and MU of all arcs, as the source of each segment's fluence.</summary>
internal sealed class MachineParameters(ArcVariables[] arcs) : IFluenceSource
{
    /// <summary>The cost of a mean step of 1 mm between neighbouring leaves, whose sides the dose model takes as ideal.</summary>
    private const double RaggednessCostPerMm = 0.05;

    /// <summary>Steps below this cost next to nothing, which also makes the cost smooth.</summary>
    private const double FreeStepMm = 5;

    public (ArcVariables Arc, int Segment)[] Segments { get; } =
        [.. arcs.SelectMany(arc => Enumerable.Range(0, arc.Arc.Segments).Select(segment => (arc, segment)))];

    public void AddFluence(double[] variables, int direction, Span<float> fluenceMu) =>
        Segments[direction].Arc.AddFluence(variables, Segments[direction].Segment, fluenceMu);

    public void AddGradient(double[] variables, int direction, ReadOnlySpan<float> byFluence, double[] gradient) =>
        Segments[direction].Arc.AddGradient(variables, Segments[direction].Segment, byFluence, gradient);

    /// <summary>Prefers, of apertures that give much the same dose, the rounder ones.</summary>
    public double Raggedness(double[] variables, double[] gradient)
    {
        double weight = RaggednessCostPerMm / variables.Length, cost = 0;
        foreach (ArcVariables arc in arcs)
        {
            for (int point = 0; point <= arc.Arc.Segments; point++)
            {
                for (int tip = arc.Left(point, 1); tip < arc.Left(point + 1, 0); tip++)
                {
                    double step = variables[tip] - variables[tip - 2], length = Math.Sqrt(step * step + FreeStepMm * FreeStepMm);
                    cost += weight * (length - FreeStepMm);
                    gradient[tip] += weight * step / length;
                    gradient[tip - 2] -= weight * step / length;
                }
            }
        }

        return cost;
    }
}
