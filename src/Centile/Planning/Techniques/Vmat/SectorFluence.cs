using Centile.Dose.Photons;

namespace Centile.Planning;

/// <summary>The free fluence of all sectors.</summary>
internal sealed class SectorFluence(Sector[] sectors, int fractions) : IFluenceSource
{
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
}
