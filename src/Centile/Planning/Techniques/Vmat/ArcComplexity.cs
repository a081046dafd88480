namespace Centile.Planning;

/// <summary>
/// Prefers, of arcs that give much the same dose, those that a real machine delivers most faithfully: with round
/// apertures, since the dose model takes the leaves' sides as ideal, with a steady dose rate, and with few MU.
/// </summary>
/// <param name="arcs">Where the variables are.</param>
/// <param name="openMu">What open arcs would need for the prescription.</param>
internal sealed class ArcComplexity(ArcVariables[] arcs, double openMu)
{
    /// <summary>For the mean step between neighbouring leaves.</summary>
    private const double RaggednessCostPerMm = 0.2;

    /// <summary>Steps below this cost next to nothing, which also makes the cost smooth.</summary>
    private const double FreeStepMm = 5;

    /// <summary>
    /// For the mean squared change of MU from one segment to the next, in MU of an open arc's segment.
    /// </summary>
    private const double UnsteadinessCost = 2;

    /// <summary>For the square of the MU over those of open arcs.</summary>
    private const double ModulationCost = 0.5;

    private readonly int segments = arcs.Sum(arc => arc.Arc.Segments);

    public double Cost(double[] variables, double[] gradient) =>
        Modulation(variables, gradient)
        + arcs.Sum(arc => Raggedness(arc, variables, gradient) + Unsteadiness(arc, variables, gradient));

    private static double Raggedness(ArcVariables arc, double[] variables, double[] gradient)
    {
        double weight = RaggednessCostPerMm / variables.Length;
        double cost = 0;
        for (int point = 0; point <= arc.Arc.Segments; point++)
        {
            for (int tip = arc.Left(point, 1); tip < arc.Left(point + 1, 0); tip++)
            {
                // Left and right tips alternate, so the neighbour in the same bank is two back.
                double step = variables[tip] - variables[tip - 2];
                double length = Math.Sqrt(step * step + FreeStepMm * FreeStepMm);
                cost += weight * (length - FreeStepMm);
                gradient[tip] += weight * step / length;
                gradient[tip - 2] -= weight * step / length;
            }
        }

        return cost;
    }

    private double Unsteadiness(ArcVariables arc, double[] variables, double[] gradient)
    {
        double weight = UnsteadinessCost * segments / (openMu * openMu);
        double cost = 0;
        for (int mu = arc.Mu(1); mu < arc.Mu(arc.Arc.Segments); mu++)
        {
            double step = variables[mu] - variables[mu - 1];
            cost += weight * step * step;
            gradient[mu] += 2 * weight * step;
            gradient[mu - 1] -= 2 * weight * step;
        }

        return cost;
    }

    private double Modulation(double[] variables, double[] gradient)
    {
        int[] all = [.. arcs.SelectMany(arc => Enumerable.Range(arc.Mu(0), arc.Arc.Segments))];
        double factor = all.Sum(mu => variables[mu]) / openMu;
        foreach (int mu in all)
            gradient[mu] += 2 * ModulationCost * factor / openMu;
        return ModulationCost * factor * factor;
    }
}
