using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using Centile.Anatomy;
using Centile.IO.Dicom.Codec;
using Centile.IO.Fields;
using Centile.IO.Text;

namespace Centile.IO.Dicom;

/// <summary>Reads further images of a patient, with their deformations and alignments.</summary>
public static class AnatomyFiles
{
    private const int StartBytes = 1024;

    /// <summary>Reads a CT series, and the field that takes the planning image's points to it.</summary>
    /// <param name="imagePath">A folder or zip with one CT series.</param>
    /// <param name="deformationPath">
    /// MetaImage, NRRD, NIfTI or a DICOM registration. Null only for the planning image itself.
    /// </param>
    /// <param name="alignmentPath">A rigid DICOM registration that lays the image in the beams, or null.</param>
    /// <exception cref="InputException">A file cannot be used.</exception>
    public static AnatomyImage Load(string imagePath, string? deformationPath, string? alignmentPath = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(imagePath);
        return Load(new ImageFiles(imagePath, deformationPath), alignmentPath);
    }

    /// <summary>Reads the rigid DICOM registration that lays a case's CT in the beams of another.</summary>
    /// <exception cref="InputException">The file cannot be used, or is not of this CT.</exception>
    public static Alignment LoadAlignment(string path, PatientCase moved)
    {
        ArgumentNullException.ThrowIfNull(moved);
        return ImageRegistration.ReadAlignment(path, moved.RequireCt().FrameUid);
    }

    internal static AnatomyImage Load(ImageFiles files, string? alignmentPath)
    {
        DicomExport export = DicomExport.Open(files.Image);
        CtSeries series =
            export.Ct
            ?? throw new InputException($"{files.Image}: there is no CT here. Give a folder or zip with one series.");
        CtImage ct = series.Read();
        Deformation? deformation = files.Deformation is { } path ? ReadDeformation(path, ct.FrameUid) : null;
        return new(
            Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(files.Image))),
            ct,
            files.IsRas ? deformation?.Times(FieldLayout.FromRas) : deformation
        )
        {
            Alignment = alignmentPath is null ? null : ImageRegistration.ReadAlignment(alignmentPath, ct.FrameUid),
            Files = files with
            {
                Image = Path.GetFullPath(files.Image),
                Deformation = files.Deformation is null ? null : Path.GetFullPath(files.Deformation),
                Quoted = [files.Image, .. export.Files.SelectMany(file => (string[])[file.Path, file.Name])],
            },
            Warnings = [.. series.Warnings, .. CtChecks.Doubts(ct, [])],
        };
    }

    /// <summary>The format is told from the content.</summary>
    internal static Deformation ReadDeformation(string path, string imageFrame = "")
    {
        if (Directory.Exists(path))
            throw new InputException($"{path}: this is a folder. Give the file of the deformation.");
        Stream OpenBeside(string name) => File.OpenRead(TextFile.Beside(path, name));
        try
        {
            using FileStream file = File.OpenRead(path);
            byte[] start = new byte[StartBytes];
            file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
            file.Position = 0;
            string text = Encoding.ASCII.GetString(start);
            if (start is [0x1F, 0x8B, ..])
            {
                using GZipStream unpacked = new(file, CompressionMode.Decompress);
                return NiftiField.Read(path, unpacked);
            }

            return text.StartsWith("NRRD", StringComparison.Ordinal) ? NrrdField.Read(path, file, OpenBeside)
                : text.Contains("NDims", StringComparison.Ordinal) ? MetaImageField.Read(path, file, OpenBeside)
                : BinaryPrimitives.ReadInt32LittleEndian(start) == NiftiField.HeaderBytes
                || BinaryPrimitives.ReadInt32BigEndian(start) == NiftiField.HeaderBytes
                    ? NiftiField.Read(path, file)
                : DicomReader.IsDicom(start) ? ImageRegistration.ReadDeformation(path, imageFrame)
                : throw new InputException(
                    $"{path}: this is no MetaImage, NRRD, NIfTI-1 or DICOM registration. Convert a transform to a "
                        + $"field of "
                        + "vectors first, as 'plastimatch xf-convert --output-type vf' does."
                );
        }
        catch (Exception failure) when (failure is EndOfStreamException or InvalidDataException)
        {
            throw new InputException($"{path}: the file is cut short or damaged. Copy it again.", failure);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{path}: cannot be read ({failure.Message.TrimEnd('.')}). Check the path.",
                failure
            );
        }
    }
}
