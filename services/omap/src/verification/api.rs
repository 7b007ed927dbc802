use std::sync::Arc;

use ss7lab_lab::{CircuitGroup, Omap};
use ss7lab_omap_protocol::{Order, Subject};
use ss7lab_proto::omap::v1::verification_service_server::VerificationService;
use ss7lab_proto::omap::v1::*;
use ss7lab_proto::results::v1::Run;
use ss7lab_runtime::within;
use ss7lab_sccp::{Address, Digits, GlobalTitle, TitleKind};
use ss7lab_types::Variant;
use tonic::{Request, Response, Status};

use super::Cause;
use crate::management::{Management, Site};

pub(crate) struct Api(pub(crate) Arc<Management>);

impl Api {
    async fn start(
        &self,
        point: &str,
        order: impl FnOnce(&Site) -> Result<Order, String>,
    ) -> Result<Option<Run>, Status> {
        let site = self.0.site(point)?;
        let order = order(site).map_err(Status::invalid_argument)?;
        Ok(Some(self.0.clone().prepare(site.clone(), order, Cause::Demand).await?.launch()))
    }
}

#[tonic::async_trait]
impl VerificationService for Api {
    async fn start_mrvt(
        &self,
        request: Request<StartMrvtRequest>,
    ) -> Result<Response<StartMrvtResponse>, Status> {
        let request = request.get_ref();
        let order = |site: &Site| {
            let subject = Subject::Destination(site.remote(&request.destination)?);
            let threshold = threshold(site, request.threshold)?;
            Ok(Order { subject, trace: request.trace, threshold, near_end: None })
        };
        Ok(Response::new(StartMrvtResponse { run: self.start(&request.point, order).await? }))
    }

    async fn start_srvt(
        &self,
        request: Request<StartSrvtRequest>,
    ) -> Result<Response<StartSrvtResponse>, Status> {
        let request = request.get_ref();
        let order = |site: &Site| {
            let address = |digits: &String| address(site.lab.variant, request, digits);
            let near_end = Some(&request.near_end_digits).filter(|digits| !digits.is_empty());
            Ok(Order {
                subject: Subject::Title(address(&request.digits)?),
                trace: request.trace,
                threshold: threshold(site, request.threshold)?,
                near_end: near_end.map(address).transpose()?,
            })
        };
        Ok(Response::new(StartSrvtResponse { run: self.start(&request.point, order).await? }))
    }

    async fn start_cvt(
        &self,
        request: Request<StartCvtRequest>,
    ) -> Result<Response<StartCvtResponse>, Status> {
        let request = request.get_ref();
        let order = |site: &Site| {
            let cic = within(request.cic, 0..=CircuitGroup::MAX_CIC, "the CIC")?;
            let subject = Subject::Circuit { far_end: site.remote(&request.far_end)?, cic };
            Ok(Order { subject, trace: false, threshold: 0, near_end: None })
        };
        Ok(Response::new(StartCvtResponse { run: self.start(&request.point, order).await? }))
    }
}

fn threshold(site: &Site, asked: u32) -> Result<u8, String> {
    match asked {
        0 => Ok(site.lab.omap.threshold),
        _ => within(asked, 1..=Omap::MAX_THRESHOLD, "the threshold"),
    }
}

/// As it would be read from a message, where an odd number of digits can gain a filler.
fn address(variant: Variant, request: &StartSrvtRequest, digits: &str) -> Result<Address, String> {
    let national = variant == Variant::Ansi;
    let field = |value: Option<u32>, e164, highest, name| {
        value.or((!national).then_some(e164)).map(|it| within(it, 0..=highest, name)).transpose()
    };
    let kind = TitleKind {
        translation_type: Some(within(request.translation_type, 0..=255, "the translation type")?),
        numbering_plan: field(request.numbering_plan, 1, 15, "the numbering plan")?,
        nature: field(request.nature, 4, 127, "the nature")?,
    };
    if digits.is_empty() {
        return Err("a global title needs digits".into());
    }
    let digits = digits.parse::<Digits>().map_err(|error| error.to_string())?;
    let title = Some(GlobalTitle { kind, other_encoding: None, digits });
    let ssn = request.ssn.map(|ssn| within(ssn, 2..=255, "the subsystem")).transpose()?;
    let (address, mut octets) =
        (Address { national, ssn, title, ..Address::default() }, Vec::new());
    address.encode(variant, &mut octets).map_err(|error| error.to_string())?;
    Address::decode(variant, &octets).map_err(|error| error.to_string())
}
