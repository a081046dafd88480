using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;

namespace Centile.Tests.Dicom;

/// <summary>Plans as planning systems write them: later control points hold only what changes.</summary>
internal static class TestPlans
{
    /// <summary>A plan of 5 fractions in which beam n has 100 n MU. The metersets are listed in reverse.</summary>
    public static DataSet Plan(this TestScan scan, params DataSet[] beams)
    {
        bool isIon = beams[0].Text(Tags.RadiationType) == "PROTON";
        IEnumerable<DataSet> metersets = beams
            .Select(beam => beam.RequiredInteger(Tags.BeamNumber))
            .Reverse()
            .Select(number => new DataSet
            {
                { Tags.ReferencedBeamNumber, number },
                { Tags.BeamMeterset, 100 * number },
            });
        DataSet setup = new() { { Tags.PatientSetupNumber, 1 }, { Tags.PatientPosition, scan.Position } };
        DataSet fractions = new() { { Tags.NumberOfFractionsPlanned, 5 }, { Tags.ReferencedBeamSequence, metersets } };
        return new()
        {
            scan.Object(isIon ? SopClass.IonPlan : SopClass.Plan, "RTPLAN"),
            { Tags.PatientSetupSequence, setup },
            { Tags.FractionGroupSequence, fractions },
            { isIon ? Tags.IonBeamSequence : Tags.BeamSequence, beams },
        };
    }

    /// <summary>
    /// A field of 20 × 20 mm with two leaf pairs. The second closes by half for the last three quarters of the
    /// meterset.
    /// </summary>
    public static DataSet PhotonBeam(int number, double gantry = 0)
    {
        DataSet[] devices =
        [
            Device("X", Tags.NumberOfLeafJawPairs, 1),
            Device("ASYMY", Tags.NumberOfLeafJawPairs, 1),
            new() { Device("MLCX", Tags.NumberOfLeafJawPairs, 2), { Tags.LeafPositionBoundaries, -10, 0, 10 } },
        ];
        DataSet[] open =
        [
            Device("X", Tags.LeafJawPositions, -10, 10),
            Device("ASYMY", Tags.LeafJawPositions, -10, 10),
            Device("MLCX", Tags.LeafJawPositions, -10, -10, 10, 10),
        ];
        DataSet halfClosed = Device("MLCX", Tags.LeafJawPositions, -10, 0, 10, 10);
        DataSet[] points =
        [
            new() { FirstPoint(gantry, 6), { Tags.BeamLimitingDevicePositionSequence, open } },
            new() { { Tags.CumulativeMetersetWeight, 1 }, { Tags.BeamLimitingDevicePositionSequence, halfClosed } },
            new() { { Tags.CumulativeMetersetWeight, 4 }, { Tags.GantryAngle, "" } },
        ];
        return new()
        {
            Beam(number, "PHOTON", "generic-6mv"),
            { Tags.SourceAxisDistance, 1000 },
            { Tags.FinalCumulativeMetersetWeight, 4 },
            { Tags.BeamLimitingDeviceSequence, devices },
            { Tags.ControlPointSequence, points },
        };
    }

    /// <summary>Layers of 80 and 70 MeV with 6 + 2 and 2 parts of the meterset.</summary>
    public static DataSet ProtonBeam(int number, double gantry = 0)
    {
        DataSet[] points =
        [
            new() { FirstPoint(gantry, 80), Spots(0, [0, 0, 4, -3], 6, 2) },
            Spots(8, [0, 0, 4, -3], 0, 0),
            new() { Spots(8, [1, 2], 2), { Tags.NominalBeamEnergy, 70 } },
            Spots(10, [1, 2], 0),
        ];
        return new()
        {
            Beam(number, "PROTON", "generic-proton"),
            { Tags.ScanMode, "MODULATED" },
            { Tags.FinalCumulativeMetersetWeight, 10 },
            { Tags.IonControlPointSequence, points },
        };
    }

    /// <summary>Makes a beam refer to the bolus with that ROI number.</summary>
    public static DataSet WithBolus(this DataSet beam, int roiNumber)
    {
        DataSet reference = new() { { Tags.ReferencedROINumber, roiNumber } };
        return new() { beam, { Tags.ReferencedBolusSequence, reference } };
    }

    public static DataSet Device(string type, Tag tag, params double[] values) =>
        new() { { Tags.RTBeamLimitingDeviceType, type }, { tag, values } };

    /// <summary>Makes a dose that of a plan, or of one of its beams.</summary>
    public static DataSet Of(this DataSet dose, DataSet plan, int? beam = null)
    {
        DataSet reference = DicomContext.Reference(plan.Text(Tags.SOPClassUID), plan.Text(Tags.SOPInstanceUID));
        if (beam is int number)
        {
            DataSet ofBeam = new() { { Tags.ReferencedBeamNumber, number } };
            DataSet group = new() { { Tags.ReferencedBeamSequence, ofBeam } };
            reference.Add(Tags.ReferencedFractionGroupSequence, group);
        }

        return new()
        {
            dose,
            { Tags.ReferencedRTPlanSequence, reference },
            { Tags.DoseSummationType, beam is null ? "PLAN" : "BEAM" },
        };
    }

    private static DataSet Beam(int number, string radiation, string machine) =>
        new()
        {
            { Tags.BeamNumber, number },
            { Tags.BeamName, $"B{number}" },
            { Tags.RadiationType, radiation },
            { Tags.TreatmentMachineName, machine },
            { Tags.TreatmentDeliveryType, "TREATMENT" },
        };

    private static DataSet FirstPoint(double gantry, double energy) =>
        new()
        {
            { Tags.CumulativeMetersetWeight, 0 },
            { Tags.NominalBeamEnergy, energy },
            { Tags.GantryAngle, gantry },
            { Tags.BeamLimitingDeviceAngle, 0 },
            { Tags.PatientSupportAngle, 0 },
            { Tags.IsocenterPosition, 0, 0, 0 },
        };

    private static DataSet Spots(double cumulative, double[] map, params double[] weights) =>
        new()
        {
            { Tags.CumulativeMetersetWeight, cumulative },
            { Tags.ScanSpotPositionMap, map },
            { Tags.ScanSpotMetersetWeights, weights },
        };
}
