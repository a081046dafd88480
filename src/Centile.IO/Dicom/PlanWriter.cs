using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;
using Centile.Planning;

namespace Centile.IO.Dicom;

/// <summary>Builds an RT Plan or RT Ion Plan around its beams (PS3.3 sections A.20 and A.49).</summary>
internal static class PlanWriter
{
    public const string Label = "Centile";

    public static DataSet Build(
        TreatmentPlan plan,
        ProtonMachine machine,
        DicomContext context,
        Prescription? prescription
    )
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
        content.Add(Tags.RTPlanLabel, Label);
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
        DataSet group = FractionGroup(plan.Fractions, [.. beams.Select(beam => beam.Mu)]);
        if (prescription is not null)
            AddDoseReference(content, group, beams, prescription);
        content.Add(Tags.FractionGroupSequence, group);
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

    /// <summary>
    /// The target as the site whose dose a record-and-verify system counts. It has no point, so each beam is credited
    /// with its share of the meterset.
    /// </summary>
    private static void AddDoseReference(
        DataSet plan,
        DataSet group,
        (DataSet Data, double Mu)[] beams,
        Prescription prescription
    )
    {
        const int Number = 1;
        plan.Add(
            Tags.DoseReferenceSequence,
            new DataSet
            {
                { Tags.DoseReferenceNumber, Number },
                { Tags.DoseReferenceUID, DicomContext.NewUid() },
                { Tags.DoseReferenceStructureType, "SITE" },
                { Tags.DoseReferenceDescription, prescription.Target },
                { Tags.DoseReferenceType, "TARGET" },
                { Tags.TargetPrescriptionDose, prescription.DoseGy },
            }
        );

        static double Share(double part, double whole) => whole > 0 ? part / whole : 0;
        double allMu = beams.Sum(beam => beam.Mu);
        foreach (((DataSet beam, double mu), DataSet inGroup) in beams.Zip(group.Items(Tags.ReferencedBeamSequence)))
        {
            inGroup.Add(Tags.BeamDose, Share(mu, allMu) * prescription.DoseGy / prescription.Fractions);
            double finalWeight = beam.RequiredNumber(Tags.FinalCumulativeMetersetWeight);
            foreach (
                DataSet point in beam.Items(Tags.IonControlPointSequence).Concat(beam.Items(Tags.ControlPointSequence))
            )
            {
                double delivered = Share(point.RequiredNumber(Tags.CumulativeMetersetWeight), finalWeight);
                point.Add(
                    Tags.ReferencedDoseReferenceSequence,
                    new DataSet
                    {
                        { Tags.ReferencedDoseReferenceNumber, Number },
                        { Tags.CumulativeDoseReferenceCoefficient, delivered },
                    }
                );
            }
        }
    }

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
