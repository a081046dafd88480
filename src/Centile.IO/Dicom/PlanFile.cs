using Centile.Delivery;

namespace Centile.IO.Dicom;

/// <summary>Reads an RT Plan or RT Ion Plan by itself. The path may lead into a zip.</summary>
internal static class PlanFile
{
    public static StoredPlan Open(string path) => new(Catalogue.Single(path, ObjectKind.Plan, "RT Plan").File);

    public static TreatmentPlan Read(string path) => Open(path).Read();
}
