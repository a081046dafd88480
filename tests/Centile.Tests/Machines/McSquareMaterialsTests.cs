using Centile.Dose.MonteCarlo;
using Centile.IO.Machines;
using Centile.Tests.Dose.MonteCarlo;

namespace Centile.Tests.Machines;

public sealed class McSquareMaterialsTests
{
    // Z, A, and the excitation energy in eV that Geant4 gives the element.
    private static readonly Dictionary<string, (int Z, double A, double Ev)> Elements = new()
    {
        ["H"] = (1, 1.008, 19.2),
        ["C"] = (6, 12.011, 81),
        ["N"] = (7, 14.007, 82),
        ["O"] = (8, 15.999, 95),
        ["Na"] = (11, 22.990, 149),
        ["Mg"] = (12, 24.305, 156),
        ["P"] = (15, 30.974, 173),
        ["S"] = (16, 32.06, 180),
        ["Cl"] = (17, 35.45, 174),
        ["Ar"] = (18, 39.948, 188),
        ["K"] = (19, 39.098, 190),
        ["Ca"] = (20, 40.078, 191),
    };

    private static readonly double Water = Bethe([("H", 11.19), ("O", 88.81)], excitationEv: 78);

    [Fact]
    public void TheFormulaGivesMcSquaresOwnTables()
    {
        Dictionary<string, double[]> tables = SharedData.Columns("physics/mcsquare_stopping_power.csv");
        double Tabled(string material) => tables[material][Array.IndexOf(tables["energy_MeV"], 100)];

        Assert.Equal(1, Water / Tabled("Water"), 5e-4);
        Assert.Equal(1, Bethe([("H", 8.05), ("C", 59.99), ("O", 31.96)]) / Tabled("PMMA"), 5e-4);
        Assert.Equal(Tabled("Air") / Tabled("Water"), McSquareMaterials.MassStoppingPower(39)!.Value, 5e-4);
    }

    [Fact]
    public void EachTissueFollowsFromItsComposition()
    {
        Dictionary<string, double[]> tissues = SharedData.Columns("physics/schneider2000_materials.csv");

        Assert.All(Enumerable.Range(0, 24), tissue =>
            Assert.Equal(
                Bethe([.. Elements.Keys.Select(element => (element, tissues[element][tissue]))]) / Water,
                McSquareMaterials.MassStoppingPower(39 + tissue)!.Value,
                1e-4
            )
        );
    }

    /// <summary>The library's own energy falls short by 0.4 mm at 100 MeV, and by 1.3 mm at 200 MeV.</summary>
    [Theory]
    [InlineData(100)]
    [InlineData(200)]
    public void ALibrarysEnergyReachesTheDepthThatItDoesInMcSquare(int energyMeV)
    {
        Dictionary<string, double[]> water = SharedData.Columns("reference/mcsquare_water_summary.csv");
        double expectedMm = water["R80_mm"][Array.IndexOf(water["energy_MeV"], energyMeV)];
        TransportSetup tank = Tanks.Filled(Tanks.Grid(new(400, 400, 0.5), 1, 1, 560), _ => 1, Tanks.Water);
        LayerSource beam = Tanks.Beam(McSquareMaterials.EnergyOfSameRangeMeV(energyMeV));

        double[] doses = Tanks.Sums(Tanks.Run(tank, 100_000, new SpotSource(beam, 0, 0, 1)).DoseGy());

        Assert.Equal(expectedMm, Tanks.DistalMm(doses, 0.5, 0.8), 0.0015 * expectedMm);
    }

    /// <summary>In MeV cm²/g at 100 MeV, with the excitation energy by Bragg's rule unless it is given.</summary>
    private static double Bethe((string Element, double Percent)[] parts, double? excitationEv = null)
    {
        double Electrons((string Element, double Percent) part) =>
            part.Percent * Elements[part.Element].Z / Elements[part.Element].A / parts.Sum(each => each.Percent);
        double electrons = parts.Sum(Electrons);
        double mixedEv = Math.Exp(parts.Sum(part => Electrons(part) * Math.Log(Elements[part.Element].Ev)) / electrons);
        double betaSquared = 1 - Math.Pow(938.272 / 1038.272, 2);
        double number =
            Math.Log(2 * 510_999 * betaSquared / (1 - betaSquared) / (excitationEv ?? mixedEv)) - betaSquared;
        return 0.307075 * electrons / betaSquared * number;
    }
}
