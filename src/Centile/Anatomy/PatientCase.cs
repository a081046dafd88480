namespace Centile.Anatomy;

/// <summary>A patient's CT and structures.</summary>
public sealed class PatientCase
{
    internal PatientCase(string source, string fingerprint, CtImage? ct, IReadOnlyList<Structure> structures)
    {
        Source = source;
        Fingerprint = fingerprint;
        Ct = ct;
        Structures = structures;
    }

    /// <summary>Where the case came from, for messages.</summary>
    internal string Source { get; }

    /// <summary>A SHA-256 of the content, the same however the files are named or packed.</summary>
    internal string Fingerprint { get; }

    internal CtImage? Ct { get; }

    internal IReadOnlyList<Structure> Structures { get; }

    /// <summary>What was repaired, assumed or left out while reading.</summary>
    internal IReadOnlyList<string> Warnings { get; init; } = [];

    internal CtImage RequireCt() =>
        Ct
        ?? throw new InputException(
            $"{Source}: there is no CT. Export the planning CT together with the structure set."
        );
}
