using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;

namespace Centile.Tests.Dicom;

/// <summary>Plans and doses of treatments in phases, as planning systems write them.</summary>
internal static class TestPhases
{
    public static DataSet Times(this DataSet plan, int fractions)
    {
        plan.Items(Tags.FractionGroupSequence)[0].Add(Tags.NumberOfFractionsPlanned, fractions);
        return plan;
    }

    /// <summary>Replaces a plan's fraction groups with these, numbered from 1. Each has one beam.</summary>
    public static DataSet InGroups(this DataSet plan, params (int Fractions, int Beam, double Mu)[] groups)
    {
        plan.Add(
            Tags.FractionGroupSequence,
            groups.Select(
                (group, index) =>
                    new DataSet
                    {
                        { Tags.FractionGroupNumber, index + 1 },
                        { Tags.NumberOfFractionsPlanned, group.Fractions },
                        {
                            Tags.ReferencedBeamSequence,
                            new DataSet { { Tags.ReferencedBeamNumber, group.Beam }, { Tags.BeamMeterset, group.Mu } }
                        },
                    }
            )
        );
        return plan;
    }

    public static DataSet OfGroup(this DataSet dose, DataSet plan, int group, string type = "FRACTION")
    {
        DataSet reference = Reference(plan);
        reference.Add(
            Tags.ReferencedFractionGroupSequence,
            new DataSet { { Tags.ReferencedFractionGroupNumber, group } }
        );
        return new() { dose, { Tags.ReferencedRTPlanSequence, reference }, { Tags.DoseSummationType, type } };
    }

    public static DataSet SumOf(this DataSet dose, params DataSet[] plans) =>
        new()
        {
            dose,
            { Tags.ReferencedRTPlanSequence, plans.Select(Reference) },
            { Tags.DoseSummationType, "MULTI_PLAN" },
        };

    public static DataSet Typed(this DataSet dose, string type) => new() { dose, { Tags.DoseType, type } };

    public static DataSet Reference(DataSet plan) =>
        DicomContext.Reference(plan.Text(Tags.SOPClassUID), plan.Text(Tags.SOPInstanceUID));
}
