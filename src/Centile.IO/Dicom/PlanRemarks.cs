using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>
/// The warnings for attributes of a plan that can change its dose a little, and that no engine models (PS3.3 sections
/// C.8.8.9 to C.8.8.14, and C.8.8.25). What would change it much is refused where the beams are read.
/// </summary>
internal static class PlanRemarks
{
    public static IEnumerable<string> OfPlan(DataSet plan, bool isCentiles)
    {
        if (plan.Code(Tags.PlanIntent) is "VERIFICATION" or "MACHINE_QA")
            yield return "This is a verification plan. Such a plan often has other angles and another isocentre than "
                + "the patient's, and then misses the target.";
        if (plan.Code(Tags.RTPlanGeometry) == "TREATMENT_DEVICE" && !isCentiles)
            yield return "The plan's geometry is TREATMENT_DEVICE, so it was made without a patient. "
                + "Its isocentre was taken as a place in this CT.";

        bool SetupHas(Tag sequence) => plan.Descend(Tags.PatientSetupSequence, sequence).Any();
        if (SetupHas(Tags.ShieldingDeviceSequence) || SetupHas(Tags.FixationDeviceSequence))
            yield return "The patient setup lists a shielding or fixation device. "
                + "It attenuates only if it is a structure of type SUPPORT or FIXATION, or lies inside the body.";
        if (SetupHas(Tags.MotionSynchronizationSequence))
            yield return "The plan is gated or tracked. Its dose was computed on this one CT, without breathing.";
        if (
            plan.Descend(
                    Tags.FractionGroupSequence,
                    Tags.ReferencedBeamSequence,
                    Tags.DoseCalibrationConditionsSequence
                )
                .Any()
        )
            yield return "The plan states the monitor's calibration. That of the machine was used in its place.";
    }

    /// <summary>For a beam of the file that is not computed.</summary>
    public static IEnumerable<string> OfLeftOut(StoredBeam beam)
    {
        if (beam.IsForTreatment)
            yield return $"Beam '{beam.Name}' is in no fraction group that is delivered, and was left out.";
        else if (beam.Meterset > 0)
            yield return $"Beam '{beam.Name}' is of type {beam.Data.Code(Tags.TreatmentDeliveryType)} and was left "
                + $"out, though it has a meterset of {beam.Meterset:0.##} a fraction.";
    }

    public static IEnumerable<string> OfBeam(StoredBeam beam)
    {
        DataSet data = beam.Data;
        string Without(string what) => $"Beam '{beam.Name}' {what}, and was computed without it.";

        if (data.Code(Tags.TreatmentDeliveryType) == "CONTINUATION")
            yield return $"Beam '{beam.Name}' continues an interrupted one. It was counted in every fraction.";
        if (data.Code(Tags.HighDoseTechniqueType) == "TBI")
            yield return Without("is for total body irradiation, which often has a spoiler");
        if (data.Items(Tags.GeneralAccessorySequence).Count > 0)
            yield return Without("has an accessory in its path, such as a graticule or a detector");
        if (data.Items(Tags.ApplicatorSequence).Count > 0)
            yield return Without("has an applicator");
        if (data.Code(Tags.ModulatedScanModeType) == "LEAPING")
            yield return $"Beam '{beam.Name}' stays on between its spots. All its dose was put at the spots.";

        // A factor of zero stands for no tray.
        foreach (Tag factor in (Tag[])[Tags.TotalBlockTrayFactor, Tags.TotalCompensatorTrayFactor])
        {
            if (data.Number(factor) is > 0 and not 1 and double transmission)
                yield return Without($"has a tray with a {factor} of {transmission:0.###}");
        }

        Tag[] trays =
        [
            Tags.TotalWedgeTrayWaterEquivalentThickness,
            Tags.TotalCompensatorTrayWaterEquivalentThickness,
            Tags.TotalBlockTrayWaterEquivalentThickness,
        ];
        (string Name, double Mm)[] slabs =
        [
            ("tray", trays.Sum(tray => data.Number(tray) ?? 0)),
            ("lateral spreading device", SpreaderMm(data)),
        ];
        foreach ((string name, double mm) in slabs.Where(slab => slab.Mm > 0))
            yield return Without($"has a {name} as thick as {mm:0.##} mm of water")
                + " Its range is that much too long, unless the machine's energies allow for it.";
    }

    /// <summary>
    /// The most that the devices in the beam add up to. Some systems state it with the device itself.
    /// </summary>
    private static double SpreaderMm(DataSet beam)
    {
        static double SumMm(IEnumerable<DataSet> devices) =>
            devices
                .Where(device => device.Code(Tags.LateralSpreadingDeviceSetting) != "OUT")
                .Sum(device => device.Number(Tags.LateralSpreadingDeviceWaterEquivalentThickness) ?? 0);

        return beam.Items(Tags.IonControlPointSequence)
            .Select(point => SumMm(point.Items(Tags.LateralSpreadingDeviceSettingsSequence)))
            .Append(SumMm(beam.Items(Tags.LateralSpreadingDeviceSequence)))
            .Max();
    }
}
