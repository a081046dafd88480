using System.Runtime.CompilerServices;
using Centile.Anatomy;

namespace Centile.IO.Dicom;

/// <summary>Reads a patient from a planning system's DICOM export, and writes one that was built from arrays.</summary>
public static class DicomCase
{
    /// <summary>A built case keeps its UIDs, so that its saved runs refer to its saved CT and structures.</summary>
    private static readonly ConditionalWeakTable<PatientCase, DicomContext> BuiltContexts = [];

    /// <summary>Reads the structure set and the CT that it was drawn on. Plans and doses are read on use.</summary>
    /// <param name="path">A folder or zip with any names and nesting, or the structure set to take in one.</param>
    /// <exception cref="InputException">The files are damaged, ambiguous or do not belong together.</exception>
    public static PatientCase Load(string path) => DicomExport.Open(path).Case;

    /// <summary>Writes the CT and the structures of a case from <see cref="CaseBuilder"/>, but not its doses.</summary>
    /// <param name="patient">Its saved runs refer to these files.</param>
    /// <param name="folder">Must be empty or absent.</param>
    /// <exception cref="InputException">The folder is taken, or the case was read from DICOM.</exception>
    public static void Save(PatientCase patient, string folder)
    {
        ArgumentNullException.ThrowIfNull(patient);
        ArgumentException.ThrowIfNullOrWhiteSpace(folder);
        if (patient.Archive is ExportArchive)
            throw new InputException(
                $"{patient.Source} was read from DICOM, and writing it again would cut it off from its plans. "
                    + "Copy its files."
            );
        if (File.Exists(folder) || (Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any()))
            throw new InputException($"{folder}: there is something here already. Give a new or empty folder.");

        using InvariantCulture culture = new();
        WriteFiles(patient, folder);
    }

    /// <summary>What files that are written for this case refer to.</summary>
    internal static DicomContext ContextOf(PatientCase patient) =>
        patient.Archive is ExportArchive archive
            ? archive.Read(export => export.Context)
            : BuiltContexts.GetValue(patient, DicomContext.ForGenerated);

    internal static void WriteFiles(PatientCase patient, string folder)
    {
        Directory.CreateDirectory(folder);
        foreach (DicomFile file in DicomOutput.ForCase(patient, ContextOf(patient)))
            File.WriteAllBytes(Path.Join(folder, file.Name), file.Content);
    }
}
