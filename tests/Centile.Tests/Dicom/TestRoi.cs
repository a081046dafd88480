using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;

namespace Centile.Tests.Dicom;

/// <summary>A structure as a file holds it. Each contour is x, y, z, x, y, z and so on.</summary>
internal sealed record TestRoi(string Name, string Type, params IEnumerable<double[]> Contours)
{
    public string Geometry { get; init; } = "CLOSED_PLANAR";

    public (string Code, double Value)? Override { get; init; }

    /// <summary>Further physical properties, after <see cref="Override"/>.</summary>
    public (string Code, double Value)[] Properties { get; init; } = [];

    public static double[] Polygon(double z, params double[] xy) =>
        [.. xy.Chunk(2).SelectMany(vertex => (double[])[.. vertex, z])];

    /// <summary>The same rectangle on each slice.</summary>
    public static IEnumerable<double[]> Prism(
        double x1,
        double x2,
        double y1,
        double y2,
        params IEnumerable<double> sliceZMm
    ) => sliceZMm.Select(z => Polygon(z, x1, y1, x2, y1, x2, y2, x1, y2));

    /// <summary>Turned about the origin, round an axis of the transversal plane at an angle to x.</summary>
    public TestRoi Tilted(double degrees, double axisDegrees = 90)
    {
        (double sin, double cos) = double.SinCosPi(degrees / 180);
        (double axisY, double axisX) = double.SinCosPi(axisDegrees / 180);
        double[] Turn(double[] at)
        {
            double along = at[0] * axisX + at[1] * axisY;
            double across = at[1] * axisX - at[0] * axisY;
            double turned = across * cos - at[2] * sin;
            return [along * axisX - turned * axisY, along * axisY + turned * axisX, across * sin + at[2] * cos];
        }

        return this with { Contours = [.. Contours.Select(xyz => xyz.Chunk(3).SelectMany(Turn).ToArray())] };
    }

    public DataSet Shape(int number) =>
        new()
        {
            { Tags.ReferencedROINumber, number },
            {
                Tags.ContourSequence,
                Contours.Select(xyz => new DataSet
                {
                    { Tags.ContourImageSequence, DicomContext.Reference(SopClass.Ct, "9.9.9") },
                    { Tags.ContourGeometricType, Geometry },
                    { Tags.NumberOfContourPoints, xyz.Length / 3 },
                    { Tags.ContourData, xyz },
                })
            },
        };

    public DataSet Observation(int number)
    {
        DataSet observation = new() { { Tags.ReferencedROINumber, number }, { Tags.RTROIInterpretedType, Type } };
        (string Code, double Value)[] stated = Override is { } first ? [first, .. Properties] : Properties;
        if (stated.Length > 0)
            observation.Add(
                Tags.ROIPhysicalPropertiesSequence,
                stated.Select(each => new DataSet
                {
                    { Tags.ROIPhysicalProperty, each.Code },
                    { Tags.ROIPhysicalPropertyValue, each.Value },
                })
            );
        return observation;
    }
}
