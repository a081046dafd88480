using Centile.Geometry;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>Where the pixels of a transversal image lie. Rows may run either way along x or along y.</summary>
/// <param name="FirstPixelMm">The centre of the first stored pixel.</param>
/// <param name="ColumnStepMm">From one pixel to the next in its row.</param>
/// <param name="RowStepMm">From one row to the next.</param>
/// <param name="Columns">Pixels in a row.</param>
/// <param name="Rows">Pixels in a column.</param>
internal sealed record ImagePlane(Vec3 FirstPixelMm, Vec3 ColumnStepMm, Vec3 RowStepMm, int Columns, int Rows)
{
    /// <summary>No patient coordinate is this large, so a larger number is damage.</summary>
    public const double FarthestMm = 10_000;

    /// <summary>Moves a pixel at the far edge of a 500 mm image by 0.25 mm.</summary>
    private const double CosineTolerance = 5e-4;

    /// <summary>+1 when the image normal points to the head, −1 when it points to the feet.</summary>
    public int NormalZ => Math.Sign(ColumnStepMm.X * RowStepMm.Y - ColumnStepMm.Y * RowStepMm.X);

    private bool RowsAlongX => ColumnStepMm.X != 0;

    public static ImagePlane Read(DataSet image)
    {
        double[] cosines = image.RequiredNumbers(Tags.ImageOrientationPatient, 6);
        Vec3 alongRow = new(cosines[0], cosines[1], cosines[2]);
        Vec3 downColumn = new(cosines[3], cosines[4], cosines[5]);
        double tiltSine = Math.Max(Math.Abs(alongRow.Z), Math.Abs(downColumn.Z));
        if (tiltSine > CosineTolerance)
        {
            throw image.Fault(
                Tags.ImageOrientationPatient,
                Invariant(
                    $"tilts the slices {double.RadiansToDegrees(Math.Asin(Math.Min(tiltSine, 1))):0.##}° from "
                        + $"transversal, as a gantry tilt does"
                ),
                "Resample to transversal slices in the planning system and export again."
            );
        }

        if (Axis(alongRow) is not { } rowAxis || Axis(downColumn) is not { } columnAxis || rowAxis.Dot(columnAxis) != 0)
        {
            throw image.Fault(
                Tags.ImageOrientationPatient,
                "turns the rows off the patient's axes",
                "Resample along the patient's axes and export again."
            );
        }

        // The first value is the distance between rows.
        double[] spacing = image.RequiredNumbers(Tags.PixelSpacing, 2);
        if (spacing.Any(step => step is < 0.01 or > 100))
            throw image.Fault(
                Tags.PixelSpacing,
                Invariant($"is {spacing[0]} by {spacing[1]} mm, outside 0.01 to 100 mm")
            );
        return new(
            ReadPoint(image, Tags.ImagePositionPatient),
            spacing[1] * rowAxis,
            spacing[0] * columnAxis,
            PixelData.Side(image, Tags.Columns),
            PixelData.Side(image, Tags.Rows)
        );
    }

    public static Vec3 ReadPoint(DataSet data, Tag tag)
    {
        double[] values = data.RequiredNumbers(tag, 3);
        Vec3 point = new(values[0], values[1], values[2]);
        return point.Length <= FarthestMm
            ? point
            : throw data.Fault(tag, $"lies more than {FarthestMm / 1000} m from the origin");
    }

    /// <summary>The attributes that place one slice of a grid, for writing.</summary>
    public static DataSet Describe(VoxelGrid grid, int slice) =>
        new()
        {
            { Tags.ImagePositionPatient, grid.OriginMm.X, grid.OriginMm.Y, grid.Centre(0, 0, slice).Z },
            { Tags.ImageOrientationPatient, 1, 0, 0, 0, 1, 0 },
            { Tags.PixelSpacing, grid.SpacingMm.Y, grid.SpacingMm.X },
            { Tags.SliceThickness, grid.SpacingMm.Z },
            { Tags.Rows, grid.CountY },
            { Tags.Columns, grid.CountX },
            { Tags.SamplesPerPixel, 1 },
            { Tags.PhotometricInterpretation, "MONOCHROME2" },
        };

    /// <summary>The grid along the patient axes that holds such images at the given slices.</summary>
    public VoxelGrid Grid(SliceStack slices)
    {
        Vec3 corner = Vec3.Min(FirstPixelMm, FirstPixelMm + (Columns - 1) * ColumnStepMm + (Rows - 1) * RowStepMm);
        Vec3 diagonal = ColumnStepMm + RowStepMm;
        Vec3 originMm = corner with { Z = slices.FirstZMm };
        Vec3 spacingMm = new(Math.Abs(diagonal.X), Math.Abs(diagonal.Y), slices.SpacingMm);
        return new(originMm, spacingMm, RowsAlongX ? Columns : Rows, RowsAlongX ? Rows : Columns, slices.Count);
    }

    /// <summary>Copies pixels from their stored order into one slice of <see cref="Grid"/>.</summary>
    public void Place<T>(ReadOnlySpan<T> stored, Span<T> slice)
    {
        int countX = RowsAlongX ? Columns : Rows;
        int Stride(Vec3 step) => Math.Sign(step.X) + Math.Sign(step.Y) * countX;
        int columnStride = Stride(ColumnStepMm);
        int rowStride = Stride(RowStepMm);
        int first = Math.Max(0, -columnStride * (Columns - 1)) + Math.Max(0, -rowStride * (Rows - 1));
        for (int row = 0; row < Rows; row++)
        {
            if (columnStride == 1)
            {
                stored.Slice(row * Columns, Columns).CopyTo(slice[(first + row * rowStride)..]);
                continue;
            }

            for (int column = 0; column < Columns; column++)
                slice[first + row * rowStride + column * columnStride] = stored[row * Columns + column];
        }
    }

    private static Vec3? Axis(Vec3 cosines)
    {
        Vec3 nearest = new(Math.Round(cosines.X), Math.Round(cosines.Y), 0);
        return nearest.Length == 1 && (cosines - nearest).Length <= 2 * CosineTolerance ? nearest : null;
    }
}
