using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;

namespace Centile.Tests.Dicom;

/// <summary>A structure as a file holds it. Each contour is x, y, z, x, y, z and so on.</summary>
internal sealed record TestRoi(string Name, string Type, params IEnumerable<double[]> Contours)
{
    public string Geometry { get; init; } = "CLOSED_PLANAR";

    public (string Code, double Value)? Override { get; init; }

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
        if (Override is (string code, double value))
            observation.Add(
                Tags.ROIPhysicalPropertiesSequence,
                new DataSet { { Tags.ROIPhysicalProperty, code }, { Tags.ROIPhysicalPropertyValue, value } }
            );
        return observation;
    }
}
