namespace Centile.Anatomy;

/// <summary>
/// A patient's CT and structures, with the plans and doses that came along. Load one from DICOM, or make one with
/// <see cref="CaseBuilder"/>.
/// </summary>
public sealed class PatientCase
{
    internal PatientCase(string source, string fingerprint, CtImage? ct, IReadOnlyList<Structure> structures)
    {
        Source = source;
        Fingerprint = fingerprint;
        Ct = ct;
        Structures = structures;
    }

    /// <summary>In the order of the structure set.</summary>
    public IReadOnlyList<Structure> Structures { get; }

    /// <summary>The plans that were made on this scan.</summary>
    /// <exception cref="InputException">A plan's file is damaged.</exception>
    public IReadOnlyList<CasePlan> Plans => Archive?.Plans ?? [];

    /// <summary>The doses of whole courses on this scan. The beam doses of one plan count as one.</summary>
    /// <exception cref="InputException">The file of a dose or a plan is damaged.</exception>
    public IReadOnlyList<CaseDose> Doses => Archive?.Doses ?? [];

    /// <summary>What was repaired, assumed or left out while reading.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Where the case came from, for messages.</summary>
    internal string Source { get; }

    /// <summary>A SHA-256 of the CT and the structures, the same however the files are named or packed.</summary>
    internal string Fingerprint { get; }

    internal CtImage? Ct { get; }

    internal ICaseArchive? Archive { get; init; }

    /// <summary>Where the CT and the structures were read from, if the plans are those of another scan.</summary>
    internal ICaseArchive? ScanArchive { get; init; }

    /// <summary>Sentences on the files that may have been meant as structures; empty without any.</summary>
    internal string InPlaceOfStructures { get; init; } = "";

    /// <summary>Sentences on the files that may have been meant as the CT; empty without any.</summary>
    internal string InPlaceOfCt { get; init; } = "";

    internal CtImage RequireCt() =>
        Ct
        ?? throw new InputException(
            $"{Source}: there is no CT. "
                + (InPlaceOfCt.Length > 0 ? InPlaceOfCt : "Export the planning CT together with the structure set.")
        );
}

/// <summary>
/// Where a case's plans and doses are kept. They are read on first use, so that a damaged one stops no other work.
/// </summary>
internal interface ICaseArchive
{
    IReadOnlyList<CasePlan> Plans { get; }

    IReadOnlyList<CaseDose> Doses { get; }
}
