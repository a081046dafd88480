using Centile.Geometry;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>The codes of Patient Position (0018,5100).</summary>
internal static class PatientPositions
{
    private static readonly Dictionary<string, PatientPosition> ByCode = new()
    {
        ["HFS"] = PatientPosition.HeadFirstSupine,
        ["HFP"] = PatientPosition.HeadFirstProne,
        ["HFDL"] = PatientPosition.HeadFirstDecubitusLeft,
        ["HFDR"] = PatientPosition.HeadFirstDecubitusRight,
        ["FFS"] = PatientPosition.FeetFirstSupine,
        ["FFP"] = PatientPosition.FeetFirstProne,
        ["FFDL"] = PatientPosition.FeetFirstDecubitusLeft,
        ["FFDR"] = PatientPosition.FeetFirstDecubitusRight,
    };

    public static string CodeOf(PatientPosition position) => ByCode.First(pair => pair.Value == position).Key;

    /// <summary>Null when the attribute is absent or empty.</summary>
    public static PatientPosition? Read(DataSet data) =>
        data.Code(Tags.PatientPosition) switch
        {
            "" => null,
            string code when ByCode.TryGetValue(code, out PatientPosition position) => position,
            string code => throw data.Fault(
                Tags.PatientPosition,
                $"is '{code}'",
                $"Centile supports {string.Join(", ", ByCode.Keys)}."
            ),
        };

    /// <summary>
    /// The position in which an image with these axes shows the couch at the bottom, seen from its foot end.
    /// </summary>
    public static PatientPosition? Implied(Vec3 alongRow, Vec3 downColumn)
    {
        foreach (PatientPosition position in ByCode.Values)
        {
            BeamFrame frame = BeamFrame.FromDegrees(Vec3.Zero, position, gantry: 0, couch: 0);
            if (frame.AxisX.Dot(alongRow) > 0.5 && frame.Direction.Dot(downColumn) > 0.5)
                return position;
        }

        return null;
    }
}
