namespace Centile.Optimization.Objective;

/// <summary>One number from the values that the terms had in the last forward pass. Less is better.</summary>
internal interface ITermCost
{
    double Value();

    void AddSlopes(TermSlopes slopes);
}

/// <summary>The sum of terms on the error-free course.</summary>
internal sealed class NominalSum(IReadOnlyList<Term> terms) : ITermCost
{
    public double Value() => terms.Sum(term => term.States[0].Value);

    public void AddSlopes(TermSlopes slopes)
    {
        foreach (Term term in terms)
            slopes.Add(term, 1, [1]);
    }
}

internal sealed class CostSum(IReadOnlyList<ITermCost> parts) : ITermCost
{
    public double Value() => parts.Sum(part => part.Value());

    public void AddSlopes(TermSlopes slopes)
    {
        foreach (ITermCost part in parts)
            part.AddSlopes(slopes);
    }
}
