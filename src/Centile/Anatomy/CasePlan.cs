namespace Centile.Anatomy;

/// <summary>A plan that came with a case. Evaluating it recomputes its dose on the CT under each error.</summary>
public abstract class CasePlan
{
    private protected CasePlan() { }

    /// <summary>The path of its file.</summary>
    public abstract string Name { get; }

    /// <summary>What the planning system calls it.</summary>
    public abstract string Label { get; }

    /// <summary>The machine that it was made for.</summary>
    public abstract string MachineName { get; }

    /// <summary>Null when the plan states no single count.</summary>
    public abstract int? Fractions { get; }

    /// <summary>Whether it is an ion plan rather than a photon plan.</summary>
    public abstract bool IsProton { get; }
}
