using Centile.Anatomy;
using Centile.IO.Protocols.Drafts;

namespace Centile.Tests.Protocols.Drafts;

public class StructureGuessTests
{
    [Theory]
    [InlineData("Brainstem", "Brain|BRAIN STEM|Brainstem_PRV03", "BRAIN STEM", true)]
    [InlineData("Brain", "Brain Stem|Brain-PTV", "", false)]
    [InlineData("OpticNrv_L", "Rt Optic Nerve|Lt Optic Nerve|OpticNerve", "Lt Optic Nerve", true)]
    [InlineData("Femur_Head_R", "FemoreSinistro|FemoreDestro", "FemoreDestro", true)]
    [InlineData("Parotid_L", "LParotid|RParotid", "LParotid", true)]
    [InlineData("Rectum", "Rectum_DL|Rectum wall|Retto", "Retto|Rectum_DL", false)]
    [InlineData("Bladder", "Bladder2", "Bladder2", false)]
    [InlineData("Bladder", "Gallbladder|Gall Bladder", "", false)]
    [InlineData("SpinalCord", "Cord+5mm|Rückenmark", "Rückenmark", true)]
    public void AnOrganIsFoundByItsNamesAndSide(string organ, string inCase, string expected, bool isSure)
    {
        StructureGuess guess = StructureGuess.Of(Organ.Named(organ), Structures(inCase));

        Assert.Equal((expected, isSure), (string.Join('|', guess.Names), guess.IsSure));
    }

    [Theory]
    [InlineData("PTV|GTV|ctv", "ctv", true)]
    [InlineData("CTV_5400|CTV_6000", "CTV_5400", false)]
    [InlineData("PTV|Prostata|Rectum", "Prostata", false)]
    public void TheTargetIsSureOnlyWhenThereIsOneCtv(string inCase, string expected, bool isSure)
    {
        StructureGuess guess = StructureGuess.OfTarget(Structures(inCase), Organ.Named("Prostate"));

        Assert.Equal((expected, isSure), (guess.Names[0], guess.IsSure));
    }

    private static Structure[] Structures(string names) => [.. names.Split('|').Select(name => Solids.Sphere(name, 4))];
}
