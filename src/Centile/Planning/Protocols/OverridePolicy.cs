namespace Centile.Planning;

/// <summary>What becomes of the density overrides that a case's structure set brings.</summary>
public enum OverridePolicy
{
    /// <summary>They replace the CT.</summary>
    Apply,

    /// <summary>They are left out. Those of the protocol's own structures still apply.</summary>
    Ignore,
}
