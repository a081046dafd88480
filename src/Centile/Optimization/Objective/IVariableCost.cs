namespace Centile.Optimization.Objective;

/// <summary>A smooth cost on a plan's variables alone, such as for ragged apertures.</summary>
internal interface IVariableCost
{
    double Value(double[] variables);

    void AddGradient(double[] variables, double[] gradient);
}
