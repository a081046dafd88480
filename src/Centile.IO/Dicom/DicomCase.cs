using Centile.Anatomy;

namespace Centile.IO.Dicom;

/// <summary>Reads a patient from a planning system's DICOM export.</summary>
public static class DicomCase
{
    /// <summary>Reads the structure set and the CT that it was drawn on. Plans and doses are read on use.</summary>
    /// <param name="path">A folder or zip with any names and nesting, or the structure set to take in one.</param>
    /// <exception cref="InputException">The files are damaged, ambiguous or do not belong together.</exception>
    public static PatientCase Load(string path) => DicomExport.Open(path).Case;
}
