using System.Globalization;
using Centile.Anatomy;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>Builds an RT Structure Set (PS3.3 section A.19). Structures are numbered from 1 in their order.</summary>
internal static class StructureSetWriter
{
    private static readonly double[][] Colours =
    [
        [230, 60, 50],
        [60, 160, 70],
        [50, 110, 220],
        [240, 170, 30],
        [160, 80, 200],
        [30, 190, 190],
        [230, 110, 180],
        [150, 110, 60],
    ];

    public static DataSet Build(IReadOnlyList<Structure> structures, DicomContext context)
    {
        DataSet content = context.NewObject(SopClass.StructureSet, "RTSTRUCT", context.StructureSetUid!);
        content.Add(Tags.StructureSetLabel, "Centile");
        content.Add(Tags.StructureSetDate, content.Text(Tags.InstanceCreationDate));
        content.Add(Tags.StructureSetTime, content.Text(Tags.InstanceCreationTime));
        content.Add(Tags.ApprovalStatus, "UNAPPROVED");
        content.Add(Tags.ReferencedFrameOfReferenceSequence, Frame(context));
        content.Add(
            Tags.StructureSetROISequence,
            structures.Select((structure, index) => Roi(structure, index + 1, context))
        );
        content.Add(
            Tags.ROIContourSequence,
            structures.Select((structure, index) => Shape(structure, index + 1, context))
        );
        content.Add(
            Tags.RTROIObservationsSequence,
            structures.Select((structure, index) => Observation(structure, index + 1))
        );
        return content;
    }

    private static DataSet Frame(DicomContext context)
    {
        DataSet frame = new() { { Tags.FrameOfReferenceUID, context.FrameOfReferenceUid } };
        if (context.CtSeriesUid is null)
            return frame;

        DataSet series = new()
        {
            { Tags.SeriesInstanceUID, context.CtSeriesUid },
            {
                Tags.ContourImageSequence,
                context.CtSlices.Select(slice => DicomContext.Reference(SopClass.Ct, slice.Uid))
            },
        };
        frame.Add(
            Tags.RTReferencedStudySequence,
            new DataSet
            {
                DicomContext.Reference(SopClass.Study, context.StudyUid),
                { Tags.RTReferencedSeriesSequence, series },
            }
        );
        return frame;
    }

    private static DataSet Roi(Structure structure, int number, DicomContext context) =>
        new()
        {
            { Tags.ROINumber, number },
            { Tags.ReferencedFrameOfReferenceUID, context.FrameOfReferenceUid },
            { Tags.ROIName, structure.Name },
            { Tags.ROIGenerationAlgorithm, "" },
        };

    private static DataSet Shape(Structure structure, int number, DicomContext context)
    {
        DataSet shape = new()
        {
            { Tags.ReferencedROINumber, number },
            { Tags.ROIDisplayColor, Colours[(number - 1) % Colours.Length] },
        };
        if (structure.Contours.Count > 0)
            shape.Add(Tags.ContourSequence, structure.Drawn.Select(contour => Describe(structure, contour, context)));
        return shape;
    }

    private static DataSet Describe(Structure structure, Contour contour, DicomContext context)
    {
        double[] xyzMm = structure.Frame is null
            ?
            [
                .. contour.VerticesMm.SelectMany(vertex =>
                    new[] { Shortest(vertex.X), Shortest(vertex.Y), contour.ZMm }
                ),
            ]
            : [.. structure.PatientPointsMm(contour).SelectMany(point => new[] { point.X, point.Y, point.Z })];
        DataSet item = new()
        {
            { Tags.ContourGeometricType, structure.IsXor ? StoredStructureSet.XorType : "CLOSED_PLANAR" },
            { Tags.NumberOfContourPoints, contour.VerticesMm.Length },
            { Tags.ContourData, xyzMm },
        };
        bool HoldsContour(SliceReference slice) => Math.Abs(slice.ZMm - contour.ZMm) <= SliceStack.SamePositionMm;
        if (structure.Frame is null && context.CtSlices.FirstOrDefault(HoldsContour).Uid is { } uid)
            item.Add(Tags.ContourImageSequence, DicomContext.Reference(SopClass.Ct, uid));
        return item;

        // Without the digits that widening to double would add.
        static double Shortest(float value) => double.Parse(Invariant($"{value}"), CultureInfo.InvariantCulture);
    }

    private static DataSet Observation(Structure structure, int number)
    {
        bool hasRole = structure.Role != StructureRole.Other;
        string type = hasRole ? structure.Role.ToString().ToUpperInvariant() : structure.InterpretedType;
        DataSet observation = new()
        {
            { Tags.ObservationNumber, number },
            { Tags.ReferencedROINumber, number },
            { Tags.RTROIInterpretedType, type },
            { Tags.ROIInterpreter, "" },
        };
        if (RoiMaterial.Write(structure.Override) is [_, ..] properties)
            observation.Add(Tags.ROIPhysicalPropertiesSequence, properties);
        return observation;
    }
}
