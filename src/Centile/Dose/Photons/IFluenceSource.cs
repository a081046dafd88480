namespace Centile.Dose.Photons;

/// <summary>Turns a plan's variables into the whole course's fluence from each direction.</summary>
internal interface IFluenceSource
{
    /// <summary>Adds to a map that starts at zero.</summary>
    void AddFluence(double[] variables, int direction, Span<float> fluenceMu);

    /// <summary>
    /// The chain rule through <see cref="AddFluence"/>. Directions that are not neighbours must share no variable.
    /// </summary>
    void AddGradient(double[] variables, int direction, ReadOnlySpan<float> byFluence, double[] gradient);
}
