using Centile.Delivery;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>Builds a scanned proton beam: two control points for each layer, with weights in MU.</summary>
internal static class IonBeamWriter
{
    /// <summary>
    /// Where a snout that carries nothing stands, on a machine that states no nozzle. It changes no dose.
    /// </summary>
    private const double RetractedSnoutMm = 400;

    public static DataSet Build(PbsBeam beam, ProtonMachine machine)
    {
        // The optimiser may leave a beam without spots, and DICOM wants two control points with a spot even then.
        EnergyLayer[] layers = beam
            .Layers.Where(layer => layer.Spots.Count > 0)
            .DefaultIfEmpty(new(machine.MinimumEnergyMeV, null, [new(0, 0, 0)]))
            .ToArray();
        string[] shifters = [.. layers.Select(layer => layer.RangeShifter?.Id).OfType<string>().Distinct()];

        List<DataSet> points = [];
        double cumulativeMu = 0;
        foreach (EnergyLayer layer in layers)
        {
            double[] weights = [.. layer.Spots.Select(spot => spot.Mu)];
            DataSet opening = ControlPoint(points.Count, layer, cumulativeMu, weights, machine);
            if (shifters.Length > 0)
                opening.Add(
                    Tags.RangeShifterSettingsSequence,
                    shifters.Select((id, index) => ShifterSetting(index + 1, id, layer.RangeShifter))
                );
            cumulativeMu += weights.Sum();
            points.AddRange(
                opening,
                ControlPoint(points.Count + 1, layer, cumulativeMu, new double[weights.Length], machine)
            );
        }

        points[0].Add(Setup(beam, layers, machine));

        DataSet content = new()
        {
            { Tags.BeamName, beam.Name },
            { Tags.BeamType, "STATIC" },
            { Tags.RadiationType, "PROTON" },
            { Tags.ScanMode, "MODULATED" },
            { Tags.ModulatedScanModeType, "STATIONARY" },
            { Tags.VirtualSourceAxisDistances, machine.SourceDistanceXMm, machine.SourceDistanceYMm },
            { Tags.NumberOfRangeShifters, shifters.Length },
            { Tags.SnoutSequence, new DataSet { { Tags.SnoutID, "Snout" } } },
            { Tags.NumberOfLateralSpreadingDevices, 2 },
            { Tags.LateralSpreadingDeviceSequence, new[] { Magnet(1, "MagnetX"), Magnet(2, "MagnetY") } },
            { Tags.NumberOfRangeModulators, 0 },
            { Tags.PatientSupportType, "TABLE" },
            { Tags.FinalCumulativeMetersetWeight, cumulativeMu },
            { Tags.NumberOfControlPoints, points.Count },
            { Tags.IonControlPointSequence, points },
        };
        if (shifters.Length > 0)
            content.Add(Tags.RangeShifterSequence, shifters.Select((id, index) => Shifter(index + 1, id)));

        return content;
    }

    /// <summary>What only the first control point states. The snout is where the first range shifter is.</summary>
    private static DataSet Setup(PbsBeam beam, EnergyLayer[] layers, ProtonMachine machine)
    {
        double snoutMm = layers
            .Select(layer => layer.RangeShifter?.IsocentreDistanceMm)
            .OfType<double>()
            .FirstOrDefault(machine.NozzleDistanceMm ?? RetractedSnoutMm);
        DataSet[] magnets = [MagnetSetting(1, machine.SourceDistanceXMm), MagnetSetting(2, machine.SourceDistanceYMm)];
        return new()
        {
            PlanWriter.Couch(beam.CouchDegrees, beam.IsocentreMm),
            { Tags.GantryAngle, StoredBeam.NormalDegrees(beam.GantryDegrees) },
            { Tags.GantryRotationDirection, "NONE" },
            { Tags.GantryPitchAngle, 0 },
            { Tags.GantryPitchRotationDirection, "NONE" },
            { Tags.BeamLimitingDeviceAngle, 0 },
            { Tags.BeamLimitingDeviceRotationDirection, "NONE" },
            { Tags.SnoutPosition, snoutMm },
            { Tags.LateralSpreadingDeviceSettingsSequence, magnets },
        };
    }

    private static DataSet Magnet(int number, string id) =>
        new()
        {
            { Tags.LateralSpreadingDeviceNumber, number },
            { Tags.LateralSpreadingDeviceID, id },
            { Tags.LateralSpreadingDeviceType, "MAGNET" },
        };

    private static DataSet MagnetSetting(int number, double distanceMm) =>
        new()
        {
            { Tags.ReferencedLateralSpreadingDeviceNumber, number },
            { Tags.LateralSpreadingDeviceSetting, "IN" },
            { Tags.IsocenterToLateralSpreadingDeviceDistance, distanceMm },
            { Tags.LateralSpreadingDeviceWaterEquivalentThickness, 0 },
        };

    private static DataSet Shifter(int number, string id) =>
        new()
        {
            { Tags.RangeShifterNumber, number },
            { Tags.RangeShifterID, id },
            { Tags.RangeShifterType, "BINARY" },
        };

    private static DataSet ControlPoint(
        int index,
        EnergyLayer layer,
        double cumulativeMu,
        double[] weights,
        ProtonMachine machine
    )
    {
        (PhaseSpace alongX, PhaseSpace alongY) = machine.At(layer.EnergyMeV).Core;
        return new()
        {
            { Tags.ControlPointIndex, index },
            { Tags.NominalBeamEnergy, layer.EnergyMeV },
            { Tags.CumulativeMetersetWeight, cumulativeMu },
            { Tags.ScanSpotTuneID, "1" },
            { Tags.NumberOfScanSpotPositions, weights.Length },
            { Tags.ScanSpotPositionMap, layer.Spots.SelectMany(spot => (double[])[spot.XMm, spot.YMm]).ToArray() },
            { Tags.ScanSpotMetersetWeights, weights },
            { Tags.ScanningSpotSize, IonMachineCheck.FullWidthMm(alongX), IonMachineCheck.FullWidthMm(alongY) },
            { Tags.NumberOfPaintings, 1 },
        };
    }

    private static DataSet ShifterSetting(int number, string id, RangeShifterSetting? inBeam) =>
        inBeam?.Id == id
            ? new()
            {
                { Tags.ReferencedRangeShifterNumber, number },
                { Tags.RangeShifterSetting, "IN" },
                { Tags.RangeShifterWaterEquivalentThickness, inBeam.WaterEquivalentMm },
                { Tags.IsocenterToRangeShifterDistance, inBeam.IsocentreDistanceMm },
            }
            : new() { { Tags.ReferencedRangeShifterNumber, number }, { Tags.RangeShifterSetting, "OUT" } };
}
