namespace Centile.Geometry;

/// <summary>How the patient lies on the couch (DICOM 0018,5100).</summary>
public enum PatientPosition
{
    /// <summary>HFS in DICOM.</summary>
    HeadFirstSupine,

    /// <summary>HFP in DICOM.</summary>
    HeadFirstProne,

    /// <summary>HFDL in DICOM.</summary>
    HeadFirstDecubitusLeft,

    /// <summary>HFDR in DICOM.</summary>
    HeadFirstDecubitusRight,

    /// <summary>FFS in DICOM.</summary>
    FeetFirstSupine,

    /// <summary>FFP in DICOM.</summary>
    FeetFirstProne,

    /// <summary>FFDL in DICOM.</summary>
    FeetFirstDecubitusLeft,

    /// <summary>FFDR in DICOM.</summary>
    FeetFirstDecubitusRight,
}
