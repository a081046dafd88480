using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>A plan as a dose refers to it. The class is empty where the file leaves it out.</summary>
internal sealed record PlanReference(string SopClassUid, string Uid)
{
    public static PlanReference Read(DataSet item) =>
        new(item.Text(Tags.ReferencedSOPClassUID), item.Text(Tags.ReferencedSOPInstanceUID));

    public static PlanReference To(string uid, bool isIon) => new(isIon ? SopClass.IonPlan : SopClass.Plan, uid);
}

/// <summary>What a written dose says that its values are.</summary>
/// <param name="DoseType">PHYSICAL or EFFECTIVE.</param>
/// <param name="Plans">What it is the dose of. An RT Dose needs at least one.</param>
/// <param name="IsPlanSum">Whether it is of several plans, named or not.</param>
internal sealed record DoseLabel(string DoseType, IReadOnlyList<PlanReference> Plans, bool IsPlanSum = false)
{
    public const string Physical = "PHYSICAL";
    public const string Effective = "EFFECTIVE";

    /// <summary>Of a dose that Centile computed. That of an ion plan includes the RBE.</summary>
    public static DoseLabel Computed(string planUid, bool isIon) =>
        new(isIon ? Effective : Physical, [PlanReference.To(planUid, isIon)]);

    public static DoseLabel Read(DataSet dose) =>
        new(
            dose.Code(Tags.DoseType),
            [.. dose.Items(Tags.ReferencedRTPlanSequence).Select(PlanReference.Read)],
            dose.Code(Tags.DoseSummationType) == "MULTI_PLAN"
        );

    /// <summary>
    /// Of the sum of some doses. Photons have an RBE of one, so with protons they add up to an effective dose.
    /// </summary>
    public static DoseLabel Sum(IReadOnlyList<DoseLabel> parts)
    {
        PlanReference[] plans = [.. parts.SelectMany(part => part.Plans).DistinctBy(plan => plan.Uid)];
        bool hasUnnamedPlan = parts.Any(part => part.IsPlanSum || part.Plans.Count == 0);
        string type = parts.Any(part => part.DoseType == Effective) ? Effective : parts[0].DoseType;
        return new(type, plans, plans.Length > 1 || hasUnnamedPlan);
    }

    public DataSet Describe() =>
        new()
        {
            { Tags.DoseType, DoseType },
            { Tags.DoseSummationType, IsPlanSum ? "MULTI_PLAN" : "PLAN" },
            { Tags.ReferencedRTPlanSequence, Plans.Select(plan => DicomContext.Reference(plan.SopClassUid, plan.Uid)) },
        };
}
