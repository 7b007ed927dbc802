use bytes::Bytes;
use ss7lab_proto::tcap::v1::{
    GetStatusRequest, GetStatusResponse, TranslateRequest, TranslateResponse,
};
use ss7lab_runtime::{Context, Handle, Responses, within};
use tonic::{Status, Streaming};

use crate::encoded::Requests;
use crate::point::Point;
use crate::requests::duration;

pub(crate) struct Api {
    pub(crate) context: Context,
    pub(crate) points: Vec<(String, Handle<Point>)>,
}

impl Api {
    pub(crate) fn point(&self, name: &str) -> Result<&Handle<Point>, Status> {
        let point = self.points.iter().find(|(known, _)| known == name);
        point.map(|(_, point)| point).ok_or_else(|| self.context.unknown_point(name))
    }

    pub(crate) async fn bind(
        &self,
        mut requests: Streaming<Requests>,
    ) -> Result<Responses<Bytes>, Status> {
        let mut first = requests.message().await?.unwrap_or_default();
        let missing = || Status::invalid_argument("the first request needs a binding");
        let binding = first.binding.take().ok_or_else(missing)?;
        let point = self.point(&binding.point)?;
        let ssn = within(binding.ssn, 2..=u8::MAX, "ssn").map_err(Status::invalid_argument)?;
        let timeout = duration(binding.dialogue_timeout).map_err(Status::invalid_argument)?;
        point.ask(move |point| point.bind(ssn, timeout, first, requests)).await?
    }

    pub(crate) async fn translate(
        &self,
        TranslateRequest { point, called }: TranslateRequest,
    ) -> Result<TranslateResponse, Status> {
        let translated =
            self.point(&point)?.ask(move |point| point.translate(called.as_ref())).await?;
        translated.map_err(Status::invalid_argument)
    }

    pub(crate) async fn status(&self, _: GetStatusRequest) -> Result<GetStatusResponse, Status> {
        let mut response = GetStatusResponse::default();
        for (name, point) in &self.points {
            let name = name.clone();
            response.points.push(point.ask(move |point| point.status(name)).await?);
        }
        Ok(response)
    }
}
