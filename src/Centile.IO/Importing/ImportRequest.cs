using Centile.Delivery;
using Centile.Planning;

namespace Centile.IO.Importing;

/// <summary>What to evaluate of an export, and how. With neither path, its only candidate is taken.</summary>
internal sealed record ImportRequest
{
    public string? PlanPath { get; init; }

    public string? DosePath { get; init; }

    public TreatmentMachine? Machine { get; init; }

    public Normalization? Normalization { get; init; }

    /// <summary>
    /// Whether the exported dose is the nominal one, and recomputation gives only the changes under errors.
    /// </summary>
    public bool IsAnchored { get; init; }

    /// <summary>Whether every fraction is computed at its own error.</summary>
    public bool IsExact { get; init; }

    public bool NeedsPlan =>
        PlanPath is not null || Machine is not null || IsAnchored || Normalization is { IsToExportedDose: true };
}
