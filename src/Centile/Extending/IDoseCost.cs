namespace Centile.Extending;

/// <summary>
/// A function of your own of a structure's course dose: g(the mean over its volume of h(dose)). EUD, TCP and NTCP
/// have this form. Less is better. It is called from several threads at once.
/// </summary>
public interface IDoseCost
{
    /// <summary>h and its derivative, for a physical dose of zero or more.</summary>
    (double Value, double SlopePerGy) OfPoint(double doseGy);

    /// <summary>g and its derivative. Unless you give one, the cost is the mean itself.</summary>
    (double Value, double Slope) OfMean(double mean) => (mean, 1);
}
