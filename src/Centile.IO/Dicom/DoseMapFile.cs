using Centile.Geometry;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>A statistic of the dose as an RT Dose.</summary>
internal static class DoseMapFile
{
    /// <summary>
    /// Of the same patient and plan as a dose that Centile wrote. The description, of at most 64 letters, tells them
    /// apart.
    /// </summary>
    public static byte[] Beside(DicomFile nominalDose, Volume mapGy, string description)
    {
        DataSet nominal = DicomReader.Read(nominalDose.Content, nominalDose.Name);
        DicomContext context = new(nominal, nominal.Text(Tags.FrameOfReferenceUID));
        DataSet map = ImageWriter.Dose(mapGy, DoseLabel.Read(nominal), context);
        map.Add(Tags.SeriesDescription, description);
        map.Add(Tags.DoseComment, description);
        return DicomWriter.Write(map);
    }
}
