using Centile.Dose.Photons;

namespace Centile.Planning;

/// <summary>The free fluence of all sectors.</summary>
internal sealed class SectorFluence(Sector[] sectors, int fractions) : IFluenceSource
{
    /// <summary>
    /// The cost of a mean squared step between neighbouring beamlets as large as the open field's MU.
    /// </summary>
    private const double RoughnessCost = 20;

    public void AddFluence(double[] variables, int direction, Span<float> fluenceMu)
    {
        Sector sector = sectors[direction];
        for (int pixel = 0; pixel < fluenceMu.Length; pixel++)
            fluenceMu[pixel] +=
                (float)(fractions * variables[sector.BeamletOf(pixel)]) * sector.Arc.Layout.OffAxisRatio[pixel];
    }

    public void AddGradient(double[] variables, int direction, ReadOnlySpan<float> byFluence, double[] gradient)
    {
        Sector sector = sectors[direction];
        for (int pixel = 0; pixel < byFluence.Length; pixel++)
            gradient[sector.BeamletOf(pixel)] += fractions * byFluence[pixel] * sector.Arc.Layout.OffAxisRatio[pixel];
    }

    /// <summary>Keeps the fluence smooth enough for a few apertures and few MU.</summary>
    public double Roughness(double[] variables, double[] gradient, double openMu)
    {
        double weight = RoughnessCost / (variables.Length * openMu * openMu);
        double cost = 0;
        foreach (Sector sector in sectors)
        {
            for (int beamlet = sector.First; beamlet < sector.End; beamlet++)
            {
                if ((beamlet - sector.First) % sector.Columns > 0)
                    AddStep(beamlet, beamlet - 1);
                if (beamlet - sector.Columns >= sector.First)
                    AddStep(beamlet, beamlet - sector.Columns);
            }
        }

        return cost;

        void AddStep(int beamlet, int neighbour)
        {
            double step = variables[beamlet] - variables[neighbour];
            cost += weight * step * step;
            gradient[beamlet] += 2 * weight * step;
            gradient[neighbour] -= 2 * weight * step;
        }
    }
}
