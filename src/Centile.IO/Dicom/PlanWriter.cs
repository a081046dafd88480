using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>Builds an RT Plan or RT Ion Plan around its beams (PS3.3 sections A.20 and A.49).</summary>
internal static class PlanWriter
{
    public static DataSet Build(TreatmentPlan plan, ProtonMachine machine, DicomContext context)
    {
        (DataSet Data, double Mu)[] beams = plan switch
        {
            PbsPlan protons => [.. protons.Beams.Select(beam => (IonBeamWriter.Build(beam, machine), beam.Mu))],
            PhotonPlan photons => [.. photons.Beams.Select(beam => (PhotonBeamWriter.Build(beam), beam.Mu))],
            _ => throw new ArgumentException($"DICOM has no object for a {plan.GetType().Name}.", nameof(plan)),
        };
        foreach ((int index, (DataSet beam, _)) in beams.Index())
            beam.Add(CommonToBeams(index + 1, plan.MachineName, context));

        DataSet content = context.NewObject(
            plan is PbsPlan ? SopClass.IonPlan : SopClass.Plan,
            "RTPLAN",
            DicomContext.NewUid()
        );
        content.Add(Tags.RTPlanLabel, "Centile");
        content.Add(Tags.RTPlanDate, content.Text(Tags.InstanceCreationDate));
        content.Add(Tags.RTPlanTime, content.Text(Tags.InstanceCreationTime));
        content.Add(Tags.PlanIntent, "RESEARCH");
        content.Add(Tags.ApprovalStatus, "UNAPPROVED");
        content.Add(Tags.RTPlanGeometry, context.StructureSetUid is null ? "TREATMENT_DEVICE" : "PATIENT");
        if (context.StructureSetUid is not null)
            content.Add(
                Tags.ReferencedStructureSetSequence,
                DicomContext.Reference(SopClass.StructureSet, context.StructureSetUid)
            );
        content.Add(
            Tags.PatientSetupSequence,
            new DataSet
            {
                { Tags.PatientSetupNumber, 1 },
                { Tags.PatientPosition, PatientPositions.CodeOf(plan.Position) },
            }
        );
        content.Add(Tags.FractionGroupSequence, FractionGroup(plan.Fractions, [.. beams.Select(beam => beam.Mu)]));
        content.Add(plan is PbsPlan ? Tags.IonBeamSequence : Tags.BeamSequence, beams.Select(beam => beam.Data));
        return content;
    }

    /// <summary>What the first control point of any beam says about the couch.</summary>
    public static DataSet Couch(double couchDegrees, Vec3 isocentreMm) =>
        new()
        {
            { Tags.PatientSupportAngle, StoredBeam.NormalDegrees(couchDegrees) },
            { Tags.PatientSupportRotationDirection, "NONE" },
            { Tags.TableTopPitchAngle, 0 },
            { Tags.TableTopPitchRotationDirection, "NONE" },
            { Tags.TableTopRollAngle, 0 },
            { Tags.TableTopRollRotationDirection, "NONE" },
            { Tags.TableTopVerticalPosition, "" },
            { Tags.TableTopLongitudinalPosition, "" },
            { Tags.TableTopLateralPosition, "" },
            { Tags.IsocenterPosition, isocentreMm.X, isocentreMm.Y, isocentreMm.Z },
        };

    private static DataSet FractionGroup(int fractions, double[] beamsMu)
    {
        static DataSet Meterset(double mu, int index) =>
            new() { { Tags.ReferencedBeamNumber, index + 1 }, { Tags.BeamMeterset, mu } };

        return new()
        {
            { Tags.FractionGroupNumber, 1 },
            { Tags.NumberOfFractionsPlanned, fractions },
            { Tags.NumberOfBeams, beamsMu.Length },
            { Tags.NumberOfBrachyApplicationSetups, 0 },
            { Tags.ReferencedBeamSequence, beamsMu.Select(Meterset) },
        };
    }

    /// <summary>Centile plans with every bolus of the case in place, so every beam refers to them all.</summary>
    private static DataSet CommonToBeams(int number, string machineName, DicomContext context)
    {
        DataSet beam = new()
        {
            { Tags.BeamNumber, number },
            { Tags.TreatmentMachineName, machineName },
            { Tags.PrimaryDosimeterUnit, "MU" },
            { Tags.TreatmentDeliveryType, "TREATMENT" },
            { Tags.ReferencedPatientSetupNumber, 1 },
            { Tags.NumberOfWedges, 0 },
            { Tags.NumberOfCompensators, 0 },
            { Tags.NumberOfBlocks, 0 },
            { Tags.NumberOfBoli, context.BolusRoiNumbers.Count },
        };
        if (context.BolusRoiNumbers.Count > 0)
            beam.Add(
                Tags.ReferencedBolusSequence,
                context.BolusRoiNumbers.Select(roi => new DataSet { { Tags.ReferencedROINumber, roi } })
            );
        return beam;
    }
}
