using Centile.Anatomy;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>A structure's ROI Physical Properties (PS3.3 section C.8.8.8).</summary>
internal static class RoiMaterial
{
    private const string MassDensity = "REL_MASS_DENSITY";
    private const string ElectronDensity = "REL_ELEC_DENSITY";
    private const string Excitation = "MEAN_EXCI_ENERGY";
    private const string StoppingPower = "REL_STOP_RATIO";

    // The elements' mean excitation energies lie between those of hydrogen and uranium, 19 and 890 eV.
    private const double LeastExcitationEv = 10;
    private const double HighestExcitationEv = 1200;

    /// <summary>The atomic weights of the elements of tissues, plastics, contrast agents and implants.</summary>
    private static readonly Dictionary<int, double> GramsPerMole = new (int Number, double Weight)[]
    {
        (1, 1.008),
        (5, 10.81),
        (6, 12.011),
        (7, 14.007),
        (8, 15.999),
        (9, 18.998),
        (11, 22.990),
        (12, 24.305),
        (13, 26.982),
        (14, 28.085),
        (15, 30.974),
        (16, 32.06),
        (17, 35.45),
        (18, 39.95),
        (19, 39.098),
        (20, 40.078),
        (22, 47.867),
        (23, 50.942),
        (24, 51.996),
        (25, 54.938),
        (26, 55.845),
        (27, 58.933),
        (28, 58.693),
        (29, 63.546),
        (30, 65.38),
        (40, 91.224),
        (41, 92.906),
        (42, 95.95),
        (47, 107.87),
        (50, 118.71),
        (53, 126.90),
        (56, 137.33),
        (73, 180.95),
        (74, 183.84),
        (78, 195.08),
        (79, 196.97),
        (80, 200.59),
        (82, 207.2),
    }.ToDictionary();

    /// <summary>Null where a structure's observations state no density.</summary>
    public static Material? Read(DataSet[] observations, string structure, List<string> warnings)
    {
        DataSet[] properties = [.. observations.SelectMany(item => item.Items(Tags.ROIPhysicalPropertiesSequence))];
        DataSet? Find(string code) => Array.Find(properties, item => item.Code(Tags.ROIPhysicalProperty) == code);
        double? Value(string code, double least = 0, double most = Material.HighestDensityGPerCc)
        {
            double? value = Find(code)?.Number(Tags.ROIPhysicalPropertyValue);
            return value is null || (value >= least && value <= most)
                ? value
                : throw Find(code)!
                    .Fault(
                        Tags.ROIPhysicalPropertyValue,
                        Invariant($"gives '{structure}' a {code} of {value}"),
                        "Correct the override and export again, or add overrides: ignore to the protocol."
                    );
        }

        try
        {
            // Some systems write a zero for a value that they do not know.
            double? Known(string code, double least, double most) =>
                Value(code, 0, most) > 0 ? Value(code, least, most) : null;
            bool isMatter = ((string[])[MassDensity, ElectronDensity, StoppingPower]).Any(code => Value(code) > 0);
            double? Density(string code) => isMatter ? Known(code, 0, Material.HighestDensityGPerCc) : Value(code);
            double? mass = Density(MassDensity);
            double? electronsPerG = Known("EFF_Z_PER_A", 0, 1) ?? ElectronsPerG(Find("ELEM_FRACTION"));
            Material material = new()
            {
                DensityGPerCc = mass,
                ElectronDensity = Density(ElectronDensity) ?? mass * electronsPerG / Material.WaterElectronsPerG,
                ExcitationEv = Known(Excitation, LeastExcitationEv, HighestExcitationEv),
                StoppingPower = Density(StoppingPower),
            };
            if ((mass ?? material.ElectronDensity ?? material.StoppingPower) is not null)
                return material;
            if (
                electronsPerG is not null
                || properties.Any(item => item.Number(Tags.ROIPhysicalPropertyValue) > 0)
                || observations.Any(item => item.Text(Tags.MaterialID).Length > 0)
            )
                warnings.Add($"'{structure}' has a material without a density, so its override is left out.");
            return null;
        }
        catch (InputException failure)
        {
            warnings.Add($"No dose can be computed with the override of '{structure}'. {failure.Message}");
            return new() { Fault = failure.Message };
        }
    }

    public static DataSet[] Write(Material? material)
    {
        (string Code, double? Value)[] values =
        [
            (MassDensity, material?.DensityGPerCc),
            (ElectronDensity, material?.ElectronDensity),
            (Excitation, material?.ExcitationEv),
            (StoppingPower, material?.StoppingPower),
        ];
        return
        [
            .. from entry in values
            where entry.Value is not null
            select new DataSet
            {
                { Tags.ROIPhysicalProperty, entry.Code },
                { Tags.ROIPhysicalPropertyValue, entry.Value!.Value },
            },
        ];
    }

    /// <summary>Null without a composition, or with an element whose weight is not listed.</summary>
    private static double? ElectronsPerG(DataSet? composition)
    {
        (int Number, double Share)[] elements =
        [
            .. from item in composition?.Items(Tags.ROIElementalCompositionSequence) ?? []
            let share = item.Number(Tags.ROIElementalCompositionAtomicMassFraction) ?? 0
            where share > 0
            select (item.Integer(Tags.ROIElementalCompositionAtomicNumber) ?? 0, share),
        ];
        return elements.Length > 0 && Array.TrueForAll(elements, element => GramsPerMole.ContainsKey(element.Number))
            ? elements.Sum(each => each.Share * each.Number / GramsPerMole[each.Number])
                / elements.Sum(each => each.Share)
            : null;
    }
}
