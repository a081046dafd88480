using Centile.Optimization.Objective;

namespace Centile.Planning;

/// <summary>Keeps the free fluence smooth enough for a few apertures and few MU.</summary>
/// <param name="sectors">Where the beamlets are.</param>
/// <param name="openMu">What each beamlet of an open field would need for the prescription.</param>
internal sealed class FluenceRoughness(Sector[] sectors, double openMu) : IVariableCost
{
    /// <summary>For a mean squared step between neighbouring beamlets as large as the open field's MU.</summary>
    private const double RoughnessCost = 20;

    private readonly (int Beamlet, int Neighbour)[] pairs = [.. sectors.SelectMany(Neighbours)];
    private readonly double weight = RoughnessCost / (sectors[^1].End * openMu * openMu);

    public double Value(double[] variables)
    {
        double sum = 0;
        foreach ((int beamlet, int neighbour) in pairs)
            sum += (variables[beamlet] - variables[neighbour]) * (variables[beamlet] - variables[neighbour]);
        return weight * sum;
    }

    public void AddGradient(double[] variables, double[] gradient)
    {
        foreach ((int beamlet, int neighbour) in pairs)
        {
            double slope = 2 * weight * (variables[beamlet] - variables[neighbour]);
            gradient[beamlet] += slope;
            gradient[neighbour] -= slope;
        }
    }

    private static IEnumerable<(int, int)> Neighbours(Sector sector)
    {
        for (int beamlet = sector.First; beamlet < sector.End; beamlet++)
        {
            if ((beamlet - sector.First) % sector.Columns > 0)
                yield return (beamlet, beamlet - 1);
            if (beamlet - sector.Columns >= sector.First)
                yield return (beamlet, beamlet - sector.Columns);
        }
    }
}
