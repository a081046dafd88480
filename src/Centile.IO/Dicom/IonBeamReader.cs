using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>Turns a beam of an RT Ion Plan into energy layers and spots (PS3.3 section C.8.8.25).</summary>
internal sealed class IonBeamReader(StoredBeam beam, ProtonMachine machine, List<string> warnings)
{
    /// <summary>The shifters that are in the beam, by number. A control point lists only those that change.</summary>
    private readonly Dictionary<int, DataSet> shifterStates = [];

    public PbsBeam Read()
    {
        RequireScannedProtons();
        List<DataSet> points = beam.ReadControlPoints();
        (double couch, Vec3 isocentre) = beam.ReadSetup(points);
        double gantry = beam.Constant(points, Tags.GantryAngle, "is a proton arc");
        (double[] cumulative, double metersetPerWeight) = beam.ReadWeights(points);

        // A control point's spots are delivered on the way to the next one, so one that adds no meterset only closes a
        // layer.
        List<EnergyLayer> layers = [];
        for (int index = 0; index + 1 < points.Count; index++)
        {
            DataSet point = points[index];
            UpdateShifters(point);
            double step = cumulative[index + 1] - cumulative[index];
            if (step * metersetPerWeight == 0)
                continue;

            double energy = point.RequiredNumber(Tags.NominalBeamEnergy);
            if (energy is < 1 or > 1000)
                throw point.Fault(Tags.NominalBeamEnergy, $"is {energy} MeV in beam '{beam.Name}'");
            layers.Add(
                new(
                    energy,
                    ReadShifter(point),
                    ReadSpots(point, step, cumulative[^1], metersetPerWeight * MuPerUnit(energy))
                )
            );
        }

        return new(beam.Name, StoredBeam.NormalDegrees(gantry), couch, isocentre, layers);
    }

    private void RequireScannedProtons()
    {
        DataSet data = beam.Data;
        if (data.Code(Tags.RadiationType) != "PROTON")
            throw beam.Unsupported($"has radiation type '{data.Code(Tags.RadiationType)}'");
        if (beam.Technique != "PBS")
            throw beam.Unsupported($"is scattered or uniformly scanned (scan mode '{data.Code(Tags.ScanMode)}')");
        if (data.Code(Tags.ModulatedScanModeType) is "LINEAR" or "MIXED")
            throw beam.Unsupported("is line scanned");
        if (data.Integer(Tags.NumberOfRangeModulators) > 0)
            throw beam.Unsupported("has a range modulator or ridge filter");
        if (data.Items(Tags.IonBeamLimitingDeviceSequence).Count > 0)
            throw beam.Unsupported("has a collimator");
        if (
            data.Items(Tags.LateralSpreadingDeviceSequence)
                .Any(device => device.Code(Tags.LateralSpreadingDeviceType) == "SCATTERER")
        )
            throw beam.Unsupported("has a scatterer");
        if (data.Code(Tags.PatientSupportType) == "CHAIR")
            throw beam.Unsupported("treats a seated patient");
    }

    private double MuPerUnit(double energyMeV)
    {
        switch (beam.Data.Code(Tags.PrimaryDosimeterUnit))
        {
            case "MU" or "":
                return 1;
            case "NP":
                warnings.Add($"The plan counts protons. They were turned into the MU of {machine.Name}.");
                return 1
                    / machine
                        .At(Math.Clamp(energyMeV, machine.MinimumEnergyMeV, machine.MaximumEnergyMeV))
                        .ProtonsPerMu;
            case var unit:
                throw beam.Unsupported($"has its meterset in '{unit}'");
        }
    }

    private List<Spot> ReadSpots(DataSet point, double stepWeight, double finalWeight, double muPerWeight)
    {
        double[] weights = point.Numbers(Tags.ScanSpotMetersetWeights);
        double[] map = point.RequiredNumbers(Tags.ScanSpotPositionMap, 2 * weights.Length);
        if (Array.Exists(map, position => Math.Abs(position) > ImagePlane.FarthestMm))
            throw point.Fault(Tags.ScanSpotPositionMap, $"of beam '{beam.Name}' has a spot far outside any field");

        // The weights are for all paintings together, but some systems give those of one. The layer's meterset tells
        // which.
        double sum = weights.Sum();
        int paintings = point.Integer(Tags.NumberOfPaintings) ?? 1;
        int repeats = Math.Abs(sum * paintings - stepWeight) < Math.Abs(sum - stepWeight) ? paintings : 1;
        if (
            Array.Exists(weights, weight => weight < 0)
            || Math.Abs(sum * repeats - stepWeight) > 1e-3 * stepWeight + 1e-5 * finalWeight
        )
            throw point.Fault(
                Tags.ScanSpotMetersetWeights,
                $"of a layer of beam '{beam.Name}' add up to {sum:G6}, and its meterset weight is {stepWeight:G6}"
            );

        return
        [
            .. weights
                .Index()
                .Where(spot => spot.Item > 0)
                .Select(spot => new Spot(
                    (float)map[2 * spot.Index],
                    (float)map[2 * spot.Index + 1],
                    spot.Item * repeats * muPerWeight
                )),
        ];
    }

    private void UpdateShifters(DataSet point)
    {
        foreach (DataSet setting in point.Items(Tags.RangeShifterSettingsSequence))
        {
            // A new setting is another thickness, so only an unchanged one keeps what it leaves out.
            int number = setting.RequiredInteger(Tags.ReferencedRangeShifterNumber);
            bool unchanged =
                shifterStates.TryGetValue(number, out DataSet? earlier)
                && (
                    earlier.Code(Tags.RangeShifterSetting) == setting.Code(Tags.RangeShifterSetting)
                    || IsSwitch(setting)
                );
            shifterStates[number] = unchanged ? earlier!.UpdatedBy(setting) : setting;
        }

        static bool IsSwitch(DataSet setting) => setting.Code(Tags.RangeShifterSetting) is "IN" or "OUT";
    }

    private RangeShifterSetting? ReadShifter(DataSet point)
    {
        IReadOnlyList<DataSet> shifters = beam.Data.Items(Tags.RangeShifterSequence);
        if (shifterStates.Count == 0 && (shifters.Count > 0 || beam.Data.Integer(Tags.NumberOfRangeShifters) > 0))
            throw point.Fault(
                Tags.RangeShifterSettingsSequence,
                $"is missing, so it is unknown whether beam '{beam.Name}' uses its range shifter"
            );

        // Stacks of slabs give their setting as a row of 0 and 1.
        KeyValuePair<int, DataSet>[] inBeam =
        [
            .. shifterStates.Where(state =>
                state.Value.Code(Tags.RangeShifterSetting) is var code
                && code != "OUT"
                && (code == "" || code.Trim('0', '.') != "")
            ),
        ];
        if (inBeam is not [(int number, DataSet setting)])
            return inBeam.Length == 0 ? null : throw beam.Unsupported("has several range shifters at once");

        string id = shifters
            .FirstOrDefault(shifter => shifter.Integer(Tags.RangeShifterNumber) == number)
            ?.Text(Tags.RangeShifterID)
            ?? "";
        return new(id, Thickness(setting, id), Distance(setting, point, id));
    }

    private double Thickness(DataSet setting, string id)
    {
        if (setting.Number(Tags.RangeShifterWaterEquivalentThickness) is > 0 and < 1000 and double stated)
            return stated;
        if (
            machine.RangeShifters.FirstOrDefault(shifter => shifter.Id.Equals(id, StringComparison.OrdinalIgnoreCase))
            is not { } own
        )
        {
            throw setting.Fault(
                Tags.RangeShifterWaterEquivalentThickness,
                $"is missing or impossible for range shifter '{id}' of beam '{beam.Name}', "
                    + $"and {machine.Name} has no shifter of that name",
                "Give a machine file that has it, or evaluate the plan from its RT Dose with --dose."
            );
        }

        warnings.Add(
            $"The plan gives no thickness for range shifter '{id}'. "
                + $"{machine.Name} has {own.WaterEquivalentMm} mm of water."
        );
        return own.WaterEquivalentMm;
    }

    private double Distance(DataSet setting, DataSet point, string id)
    {
        if (setting.Number(Tags.IsocenterToRangeShifterDistance) is > 0 and < ImagePlane.FarthestMm and double stated)
            return stated;
        warnings.Add($"The plan gives no position for range shifter '{id}'. It was put at the snout.");
        return point.Number(Tags.SnoutPosition) is > 0 and < ImagePlane.FarthestMm and double snout
            ? snout
            : throw setting.Fault(
                Tags.IsocenterToRangeShifterDistance,
                $"and the snout position are both missing in beam '{beam.Name}'",
                "Export the plan with one of them, or evaluate it from its RT Dose with --dose."
            );
    }
}
