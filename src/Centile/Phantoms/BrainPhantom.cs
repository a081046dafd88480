using Centile.Anatomy;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Planning;
using static Centile.Phantoms.PhantomGoals;
using static Centile.Phantoms.Shape;

namespace Centile.Phantoms;

/// <summary>
/// A generated adult head, with a target on the left that abuts the brainstem and wraps partly round it.
/// </summary>
internal static class BrainPhantom
{
    private const string Source = "the generated head";
    private const double FatHu = -90;
    private const double BrainHu = 32;
    private const double SoftTissueHu = 45;
    private const double SpongyBoneHu = 450;
    private const double CompactBoneHu = 1200;
    private const double MastoidCellsHu = -450;

    private static readonly VoxelGrid Grid = new(
        OriginMm: new(-94.5, -124.5, -110),
        SpacingMm: new(1, 1, 2),
        CountX: 190,
        CountY: 240,
        CountZ: 108
    );

    /// <summary>
    /// The target's dose conflicts with the brainstem's limits, so the handling of errors decides the coverage. The
    /// beams come from the target's side and from above, which keeps them off the eyes and the sinuses.
    /// </summary>
    public static Protocol Protocol { get; } =
        new()
        {
            Name = "Generated head with a target round the brainstem, protons",
            Source = "the brain demo",
            Prescriptions = [new("CTV", doseGy: 60, fractions: 30)],
            Structures =
            [
                new("Brainstem core", ["Brainstem"]) { MarginMm = -2 },
                new("Brainstem surface", ["Brainstem"]) { Minus = ["Brainstem core"] },
            ],
            Uncertainty = new(SystematicSdMm: Vec3.All(0.7), RandomSdMm: Vec3.All(2), RangeSd: 0.0153),
            Delivery = new PbsSettings(
                Delivery.ProtonMachine.Generic.Name,
                [new(gantryDegrees: 70), new(gantryDegrees: 150), new(gantryDegrees: 60, couchDegrees: 270)]
            ),
            Goals =
            [
                Goal("Brainstem core", "D0.03cc <= 54 Gy"),
                Goal("Brainstem surface", "D0.03cc <= 56 Gy"),
                Goal("Chiasm", "D0.03cc <= 54 Gy"),
                Goal("OpticNrv_L", "D0.03cc <= 54 Gy"),
                Goal("CTV", "D2% <= 64.2 Gy"),
                Goal("CTV", "D95% >= 57 Gy", priority: 2),
                Goal("CTV", "D98% >= 55.8 Gy", priority: 3),
                Goal("Brain", "Dmean"),
                Goal("External", "Dmean"),
            ],
        };

    public static PatientCase Create(Workers workers)
    {
        Shape brainstem = Rod(new(0, 7, -2), new(0, 9, -22), 10.5, 12)
            .Plus(Rod(new(0, 11, -28), new(0, 19, -50), 10, 7), blendMm: 4);
        Shape chiasm = Ellipsoid(new(0, -24, -2), new(8, 4.5, 3.2));
        Shape eye = Sphere(new(31, -77, -14), 12);
        Shape nerve = Rod(new(7, -28, -3), new(27, -66, -13), 2.2, 2.6).Minus(chiasm).Minus(eye);
        Shape brain = Ellipsoid(new(0, 0, 16), new(65, 85, 64))
            .Minus(Ellipsoid(new(0, -72, -36), new(62, 52, 42)), blendMm: 10)
            .Plus(Ellipsoid(new(0, 32, -28), new(48, 42, 28)), blendMm: 12);
        Shape head = Ellipsoid(new(0, 0, 12), new(79, 99, 82))
            .Plus(Ellipsoid(new(0, -42, -46), new(60, 56, 66)), blendMm: 14)
            .Plus(Rod(new(0, 30, -25), new(0, 14, -130), 62, 52), blendMm: 14)
            .Plus(Rod(new(0, -92, -14), new(0, -104, -44), 5, 11), blendMm: 8);
        Shape target = Ellipsoid(new(20, 6, -11), new(25, 27, 21)).Minus(brainstem).Within(brain);

        var phantom = new PhantomBuilder(Grid, workers).Fill(head, FatHu).Fill(head.Grow(-3), SoftTissueHu);
        AddBones(phantom, brain, head);
        Shape orbit = Rod(new(14, -42, -7), new(31, -74, -14), 4, 16).Within(head.Grow(-1));
        phantom.Fill(BothSides(orbit), FatHu);
        AddAirCavities(phantom);
        Shape cord = Rod(new(0, 19, -50), new(0, 22, -130), 9, 7);
        phantom.Fill([brain, cord, .. BothSides(nerve), .. BothSides(eye)], BrainHu);

        return phantom
            .Fill(target, SoftTissueHu)
            .Contour("External", head, "EXTERNAL")
            .Contour("Brain", brain)
            .Contour("Brainstem", brainstem)
            .Contour("Chiasm", chiasm)
            .Contour("OpticNrv_L", nerve)
            .Contour("CTV", target, "CTV")
            .Build(Source);
    }

    private static Shape[] BothSides(Shape left) => [left, left.Mirrored()];

    /// <summary>
    /// The vault has two tables of compact bone with spongy bone between; the rest is spongy in a compact shell.
    /// </summary>
    private static void AddBones(PhantomBuilder phantom, Shape brain, Shape head)
    {
        Shape face = Ellipsoid(new(0, -58, -30), new(47, 33, 38)).Within(head.Grow(-5));
        Shape clivus = Rod(new(0, -30, -24), new(0, -8, -56), 17, 8);
        Shape spine = Rod(new(0, 17, -66), new(0, 18, -130), 19, 17);
        Shape petrous = Rod(new(26, -6, -44), new(52, 16, -42), 8, 13);
        Shape[] bones = [face, clivus, spine, .. BothSides(petrous)];
        foreach (Shape bone in bones)
            phantom.Fill(bone, CompactBoneHu).Fill(bone.Grow(-1.5), SpongyBoneHu);
        phantom.Fill(brain.Grow(7), CompactBoneHu).Fill(brain.Grow(5), SpongyBoneHu).Fill(brain.Grow(2), CompactBoneHu);
    }

    private static void AddAirCavities(PhantomBuilder phantom)
    {
        Shape sphenoidSinus = Ellipsoid(new(0, -35, -26), new(14, 11, 9));
        Shape frontalSinus = Ellipsoid(new(0, -87, 8), new(18, 3.5, 9));
        Shape pharynx = Rod(new(0, -30, -58), new(0, -20, -130), 9, 8);
        Shape maxillarySinus = Ellipsoid(new(25, -64, -45), new(12, 15, 13));
        Shape nasalPassage = Ellipsoid(new(5, -68, -40), new(3.5, 34, 20));
        Shape mastoid = Ellipsoid(new(55, 16, -43), new(7, 9, 9));
        phantom
            .Fill([sphenoidSinus, frontalSinus, pharynx], PhantomBuilder.AirHu)
            .Fill([.. BothSides(maxillarySinus), .. BothSides(nasalPassage)], PhantomBuilder.AirHu)
            .Fill(BothSides(mastoid), MastoidCellsHu);
    }
}
